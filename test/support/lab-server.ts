import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { createClient } from '@bootline/contract/client';
import { expect } from 'vitest';
import { BOOTLINE } from './command.ts';
import { newDataFolder } from './data-folder.ts';
import type { Host } from './lab-host.ts';
import { Lab } from './lab.ts';
import { atEnd, scratchFolder } from './scratch.ts';
import { ADMIN_TOKEN, eventually, launch } from './server.ts';

const CONSOLE_PORT = 8080;

/** A lab that is taken down when the test file ends. */
export async function startLab() {
  const lab = new Lab();
  atEnd(() => lab.down());
  await lab.up();
  return lab;
}

/** Gives an origin on our own loopback that leads to the console's port on the host's. */
async function forwardConsole(host: Host) {
  const forwarder = createServer((socket) => {
    const { child, stop } = host.spawn(['busybox', 'nc', '127.0.0.1', `${CONSOLE_PORT}`]);
    // Either side may hang up at any time, and the request that it cuts reports that.
    pipeline(socket, child.stdin!, () => undefined);
    pipeline(child.stdout!, socket, () => void stop());
  });
  await once(forwarder.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => forwarder.close());
  return `http://127.0.0.1:${(forwarder.address() as AddressInfo).port}`;
}

export interface LabServerOptions {
  library: string;
  /** Serves `br0` unless given. */
  interfaces?: string[];
  args?: string[];
  /** A program that runs the server, such as `setpriv`. */
  wrapper?: string[];
  dataDir?: string;
}

export function serveCommand({ library, interfaces = ['br0'], args = [], wrapper = [], dataDir }: LabServerOptions) {
  const places = ['--data', dataDir ?? scratchFolder(), '--library', library];
  return [...wrapper, ...BOOTLINE, 'serve', ...places, ...interfaces.flatMap((name) => ['--interface', name]), ...args];
}

/** The built `bootline serve` on the lab's `srv`, on its default ports. */
export async function serveIn(lab: Lab, given: LabServerOptions) {
  // A wrapper may change the user, who could not write to a database that we made.
  const options = { ...given, dataDir: given.dataDir ?? (given.wrapper ? scratchFolder() : await newDataFolder()) };
  const running = await launch(lab.srv.command(serveCommand(options)), { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN });
  const url = await forwardConsole(lab.srv);
  const api = createClient({ origin: url, token: ADMIN_TOKEN });
  return {
    ...running,
    url,
    api,
    /** Waits until this Mac's history, newest first, is just these boots. */
    expectBoots: (mac: string, ...boots: object[]) =>
      eventually(async () => {
        const { items } = await api('GET /boots', { query: { mac } });
        expect(items).toMatchObject(boots);
        return items;
      }),
    /** Stops it, and starts it again on the same data. */
    async restart({ signal, ...changes }: Partial<LabServerOptions> & { signal?: NodeJS.Signals } = {}) {
      await running.stop(signal);
      return serveIn(lab, { ...options, ...changes });
    },
  };
}

export type LabServer = Awaited<ReturnType<typeof serveIn>>;
