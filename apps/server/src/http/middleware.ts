import { API_PREFIX, type RouteDefinition, routes, splitRouteKey } from '@bootline/contract';
import type { NestExpressApplication } from '@nestjs/platform-express';
import compression from 'compression';
import express, { type Request, type RequestHandler } from 'express';
import helmet from 'helmet';
import { healthAndMetricsOnly } from '../nodes/workers-only.ts';
import type { Settings } from '../settings.ts';
import { consoleFiles } from './console-files.ts';
import { BASE_POLICY } from './content-policy.ts';
import { bodyDeadline } from './deadline.ts';
import { clientAddress, type TrustedProxies } from './proxies.ts';

export const MAX_BODY_BYTES = 2 * 1024 * 1024;
const HSTS_SECONDS = 180 * 24 * 60 * 60;

const neverCache: RequestHandler = (_request, response, next) => {
  response.set('Cache-Control', 'no-store');
  next();
};

const UPLOADS = Object.entries<RouteDefinition>(routes)
  .filter(([, route]) => route.upload)
  .map(([key]) => splitRouteKey(key));

const json = express.json({ limit: MAX_BODY_BYTES });

/** An uploaded file may itself be JSON, and be sent as such. */
const jsonUnlessUpload: RequestHandler = (request, response, next) => {
  const asked = (request.baseUrl + request.path).replace(/\/$/, '').toLowerCase();
  if (UPLOADS.some(({ method, path }) => method === request.method && API_PREFIX + path === asked)) return next();
  json(request, response, next);
};

/**
 * HSTS binds every port of a name, and the boot services speak plain HTTP. So it is sent only for the name that the
 * administrator has declared to be the console's, on the standard port.
 */
function policies({ publicUrl }: Settings): RequestHandler {
  return (request, response, next) => {
    response.set('Content-Security-Policy', BASE_POLICY);
    if (request.secure && publicUrl === `https://${request.hostname}`) {
      response.set('Strict-Transport-Security', `max-age=${HSTS_SECONDS}`);
    }
    next();
  };
}

export function useMiddleware(app: NestExpressApplication, settings: Settings, proxies: TrustedProxies): void {
  app.set('trust proxy', (address: string) => proxies.includes(address));
  // Express's own reading of X-Forwarded-For would pass on any text as an address.
  Object.defineProperty(app.getHttpAdapter().getInstance().request, 'ip', {
    get(this: Request) {
      return clientAddress(this);
    },
  });
  app.set('etag', false);
  app.getHttpServer().requestTimeout = 0;
  app.use(bodyDeadline);
  app.use(
    helmet({
      // The console is often reached over plain HTTP on a closed network, where these would break it or only warn.
      strictTransportSecurity: false,
      crossOriginOpenerPolicy: false,
      originAgentCluster: false,
      contentSecurityPolicy: false,
    }),
  );
  app.use(policies(settings));
  if (settings.node.workersOnly) app.use(healthAndMetricsOnly);
  app.use(compression());
  app.use('/api', neverCache, jsonUnlessUpload);
  app.use(consoleFiles(settings.program.consoleDir));
}
