import { once } from 'node:events';
import type { Server } from 'node:http';
import type { Server as SecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Status } from '@bootline/contract';
import type { Database } from '@bootline/database';
import { describeBindError } from '@bootline/os';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { AppModule } from './app.module.ts';
import { logFault, openLog } from './common/log.ts';
import type { DataFolder } from './data-folder.ts';
import { followRenewals, readCertificate } from './http/certificate.ts';
import { limitConnections } from './http/connections.ts';
import { consoleOrigin } from './http/console-origin.ts';
import { useMiddleware } from './http/middleware.ts';
import { TrustedProxies } from './http/proxies.ts';
import { Lifecycle } from './lifecycle.ts';
import { logOutages } from './outage/outage-log.ts';
import type { Standby } from './outage/standby.ts';
import type { Settings } from './settings.ts';
import { nestLogger } from './signals/logs/nest-logger.ts';
import { StartupError } from './startup-error.ts';
import { StatusService } from './status/status.service.ts';

export interface RunningServer {
  consoleUrl: string;
  /** Creates the first administrator. Undefined once there is one. */
  setupUrl: string | undefined;
  status: Status;
  /** Given when it has started without its database: the server as it is once it has caught up. */
  whenReady?: Promise<RunningServer>;
  /** Reads the libraries again, and forgets what outside APIs have said. */
  refresh(): void;
  stop(): Promise<void>;
}

export async function startApplication(
  settings: Settings,
  folder: DataFolder,
  database: Database,
  standby: Standby,
): Promise<RunningServer> {
  const log = openLog(settings.log);
  logOutages(database.link);
  const app = await NestFactory.create<NestExpressApplication>(AppModule.with(settings, folder, database, standby), {
    logger: nestLogger,
    bodyParser: false,
    abortOnError: false,
    forceCloseConnections: true,
    httpsOptions: settings.tls && readCertificate(settings.tls),
  });
  const proxies = new TrustedProxies(settings.trustedProxies);
  useMiddleware(app, settings, proxies);
  const lifecycle = app.get(Lifecycle);
  const stop = (): Promise<void> =>
    lifecycle
      .stop()
      .finally(() => app.close())
      .finally(() => log.close());
  try {
    await app.init();
    const server = app.getHttpServer();
    proxies.screen(server);
    limitConnections(server);
    if (settings.tls) followRenewals(server as SecureServer, settings.tls);
    const listen = await listenOn(server, settings.listen);
    const consoleUrl = consoleOrigin({ listen, tls: settings.tls, publicUrl: undefined });
    const running = (): RunningServer => ({
      consoleUrl,
      // After the `#`, the token stays out of proxies' logs.
      setupUrl: lifecycle.setupToken && `${settings.publicUrl ?? consoleUrl}/setup#token=${lifecycle.setupToken}`,
      status: app.get(StatusService).status(),
      refresh: () => lifecycle.refresh(),
      stop,
    });
    const { ready } = await lifecycle.start();
    return { ...running(), whenReady: ready?.then(running) };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Gives the port that was bound, which for 0 is the system's choice. */
async function listenOn(server: Server, { host, port }: Settings['listen']): Promise<Settings['listen']> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const attempt = { service: 'the console', protocol: 'TCP', address: host, port, flag: '--listen' } as const;
    throw new StartupError(describeBindError(error, attempt));
  });
  // An accept can fail later, as when descriptors run out, and that must not end the process.
  server.on('error', (error) => logFault('Accepting a connection', error));
  return { host, port: (server.address() as AddressInfo).port };
}
