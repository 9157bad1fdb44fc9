// The TFTP library on wildcard and inherited sockets, in namespaces.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { CURL } from '../support/lab-fetch.ts';
import { startLab } from '../support/lab-server.ts';
import { CLIENT, type Lab, SERVER } from '../support/lab.ts';

const PROGRAM = `
  import { TftpServer } from '@bootline/tftp';
  const { listen, idleMs, ...options } = JSON.parse(process.argv[2]);
  const server = new TftpServer({ ...options, read: ({ client }) => client.address });
  await server.listen(listen);
  if (!idleMs) console.log('listening');
  else await server.idle(idleMs).then(() => server.close());`;

/** Prints the address that answers a request. */
const ASK = `
import socket, sys
s = socket.socket(socket.AF_INET6 if ':' in sys.argv[1] else socket.AF_INET, socket.SOCK_DGRAM)
s.settimeout(20)
s.sendto(b'\\0\\1file\\0octet\\0', (sys.argv[1], int(sys.argv[2])))
print(s.recvfrom(600)[1][0], end='')`;

/** Like inetd: waits for a request, leaves it in the socket, and runs the server with that socket as 0, 1 and 2. */
const INETD = `
import select, socket, subprocess, sys
s = socket.socket(socket.AF_INET6 if ':' in sys.argv[1] else socket.AF_INET, socket.SOCK_DGRAM)
s.bind((sys.argv[1], int(sys.argv[2])))
print('listening', flush=True)
select.select([s], [], [])
print('status', subprocess.call(sys.argv[3:], stdin=s, stdout=s, stderr=s))`;

let lab: Lab;
let outfile: string;

const program = (options: object) => [process.execPath, outfile, JSON.stringify(options)];
const answeredBy = (address: string, port: number) => lab.cli.succeed(['python3', '-c', ASK, address, `${port}`]);

beforeAll(async () => {
  lab = await startLab();
  await lab.srv.ip('addr add 10.77.0.2/24 dev br0', 'addr add fd77::2/64 dev br0 nodad');
  await lab.cli.ip('addr add fd77::9/64 dev lan0 nodad');
  outfile = join(lab.folder, 'tftp.mjs');
  const stdin = { contents: PROGRAM, resolveDir: import.meta.dirname };
  const banner = { js: "const require = (await import('node:module')).createRequire(import.meta.url);" };
  buildSync({ stdin, outfile, banner, bundle: true, platform: 'node', format: 'esm' });
});

it.each([
  [6901, false],
  [6902, true],
])(
  'field case: on a wildcard, data leaves from the address that was asked (%i, singlePort %s)',
  async (port, singlePort) => {
    const command = program({ listen: { port }, singlePort });
    await lab.srv.start(command, /listening/);
    for (const address of [SERVER, '10.77.0.2', 'fd77::1', 'fd77::2'])
      expect(await answeredBy(address, port)).toBe(address);

    const added = `10.77.0.${port - 6800}`;
    await lab.srv.ip(`addr add ${added}/24 dev br0`);
    await expect.poll(() => answeredBy(added, port), { timeout: 20_000 }).toBe(added);
    expect((await lab.srv.run(command)).stderr).toContain('EADDRINUSE');
  },
);

it.each([
  ['0.0.0.0', 6903, SERVER, CLIENT, false],
  ['::', 6904, SERVER, CLIENT, false],
  ['::', 6905, SERVER, CLIENT, true],
  ['::', 6906, '[fd77::1]', 'fd77::9', true],
])(
  'serves the request that waits in a socket inherited on %s port %i, and ends when idle',
  async (address, port, host, client, singlePort) => {
    const server = program({ listen: { fd: 0 }, idleMs: 200, singlePort });
    const inetd = await lab.srv.start(['python3', '-c', INETD, address, `${port}`, ...server], /listening/);
    expect(await lab.cli.succeed([...CURL, '-g', `tftp://${host}:${port}/file`])).toBe(client);
    await inetd.exited;
    expect(inetd.output()).toContain('status 0');
  },
);
