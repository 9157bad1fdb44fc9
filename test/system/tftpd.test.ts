import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BOOTLINE, run } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { launchTftpd, startTftpd } from '../support/tftpd.ts';

const NOBODY = 65_534;
const [CURL_FORBIDDEN, CURL_DISK_FULL] = [69, 70];
const CURL = ['curl', '-sS', '--noproxy', '*', '--max-time', '60'];
/** A network of its own, where the standard port and every address can be used. */
const ISOLATED = ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
const inNetworkOf = ({ pid }: { pid: number }, command: string[]) => run(['nsenter', '-t', `${pid}`, '-n', ...command]);

/** As inetd runs a `dgram udp wait` line: on the first packet, with the socket as all three standard streams. */
const INETD = `
import select, socket, subprocess, sys
listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
listener.bind(("127.0.0.1", 0))
print("port %d." % listener.getsockname()[1], flush=True)
for run in (1, 2):
    select.select([listener], [], [])
    print("run", run, "ended with", subprocess.call(sys.argv[1:], stdin=listener, stdout=listener, stderr=listener), flush=True)
`;

function rootWith(files: Record<string, [content: string | Buffer, mode: number]>) {
  const root = scratchFolder();
  chmodSync(root, 0o755);
  for (const [name, [content, mode]] of Object.entries(files)) {
    writeFileSync(join(root, name), content);
    chmodSync(join(root, name), mode);
  }
  return root;
}

const KERNEL = randomBytes(100_000);
const local = rootWith({ kernel: [KERNEL, 0o644], short: ['short', 0o644] });

describe('bootline tftpd', () => {
  it('binds port 69 on every address, and then is another user for good', async () => {
    const root = rootWith({ kernel: [KERNEL, 0o644], secret: ['x', 0o640], config: ['the old text', 0o666] });
    mkdirSync(join(root, 'in'));
    chmodSync(join(root, 'in'), 0o777);
    const flags = ['--listen', ':69', '--user', 'nobody', '--write', 'create'];
    const server = await launchTftpd([...ISOLATED, ...BOOTLINE, 'tftpd', root, ...flags], /TFTP on \*:(69)/);
    const status = readFileSync(`/proc/${server.pid}/status`, 'utf8');
    for (const line of [/^Uid:(\t65534){4}$/m, /^Gid:(\t65534){4}$/m, /^Groups:\t65534 *$/m, /^CapPrm:\t0+$/m])
      expect(status).toMatch(line);

    const curl = (...args: string[]) => inNetworkOf(server, [...CURL, ...args]);
    for (const host of ['127.0.0.1', '[::1]'])
      expect((await curl(`tftp://${host}/kernel`)).bytes.equals(KERNEL)).toBe(true);
    expect((await curl('tftp://127.0.0.1/secret')).status).toBe(CURL_FORBIDDEN);

    const put = async (file: string, name: string) =>
      (await curl('-T', join(local, file), `tftp://127.0.0.1/${name}`)).status;
    expect([await put('short', 'kernel'), await put('short', 'new')]).toEqual([CURL_FORBIDDEN, CURL_FORBIDDEN]);
    expect([await put('short', 'in/new'), statSync(join(root, 'in/new')).uid]).toEqual([0, NOBODY]);
    // A writable file in root's folder cannot be renamed over. It grows, and then it shrinks.
    for (const file of ['kernel', 'short']) {
      expect(await put(file, 'config')).toBe(0);
      expect(readFileSync(join(root, 'config')).equals(readFileSync(join(local, file)))).toBe(true);
    }
  });

  it('takes its sockets from systemd, and answers the packet that started it', async () => {
    const activate = ['systemd-socket-activate', '--datagram', '-l', '127.0.0.1:6969', '-l', '69'];
    const server = await launchTftpd(
      [...ISOLATED, ...activate, ...BOOTLINE, 'tftpd', local],
      /Listening on \[::\]:(69)/,
    );
    // A bare port, as most units have it, is one socket for IPv4 and IPv6.
    for (const host of ['127.0.0.1:6969', '127.0.0.1', '[::1]'])
      expect((await inNetworkOf(server, [...CURL, `tftp://${host}/kernel`])).bytes.equals(KERNEL)).toBe(true);
    await server.printed(/TFTP on 127.0.0.1:6969, \[::\]:69 /);
    expect(await server.stop()).toBe(0);
  });

  it('runs under inetd, ends when idle, and is started again', async () => {
    const log = join(scratchFolder(), 'log');
    const flags = ['--inetd', '--idle-exit', '1', '--log-file', log];
    const inetd = await launchTftpd(['python3', '-c', INETD, ...BOOTLINE, 'tftpd', local, ...flags], /port (\d+)\./);
    for (const turn of [1, 2]) {
      expect((await run([...CURL, `tftp://127.0.0.1:${inetd.port}/kernel`])).bytes.equals(KERNEL)).toBe(true);
      await inetd.printed(new RegExp(`run ${turn} ended with 0`));
    }
    expect(readFileSync(log, 'utf8').match(/read "kernel" complete/g)).toHaveLength(2);
  });

  it('meets a full disk with error 3, and keeps the old file', async () => {
    const root = scratchFolder();
    const script = `mount -t tmpfs -o size=64k none "$0" && echo old >"$0/config" && exec "$@"`;
    const server = await startTftpd([root, '--write', 'create'], ['unshare', '--mount', 'sh', '-c', script, root]);
    const put = (file: string) => run([...CURL, '-T', join(local, file), `tftp://127.0.0.1:${server.port}/config`]);
    const seen = `/proc/${server.pid}/root${root}`;
    expect((await put('kernel')).status).toBe(CURL_DISK_FULL);
    expect([readdirSync(seen), readFileSync(`${seen}/config`, 'utf8')]).toEqual([['config'], 'old\n']);
    expect((await put('short')).status).toBe(0);
  });
});
