import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { on } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ErrorCode, TftpError, TftpServer, type Transfer, type TransferOutcome } from '@bootline/tftp';
import { bindSocket } from '@bootline/tftp/internal';
import { afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { startTftpd } from '../support/tftpd.ts';

const HOST = '127.0.0.1';
const LOADER = randomBytes(300_001);
const FILES: Record<string, Buffer> = {
  loader: LOADER,
  empty: Buffer.alloc(0),
  // A whole number of blocks at both 512 and 1460 bytes.
  exact: randomBytes(186_880),
  // One byte more than 65,536 blocks of 512.
  rollover: randomBytes(33_554_433),
  text: Buffer.from(`${'a'.repeat(511)}\n${'line\nbare\rboth\r\n'.repeat(20_000)}`),
  'ipxe.efi': LOADER,
  'pxelinux.0': LOADER,
  'grubx64.efi': LOADER,
  'pxelinux.cfg/01-52-54-00-77-00-01': LOADER,
  '/debian-installer/amd64/grub/grub.cfg': LOADER,
};

let server: TftpServer;
let port: number;
let folder: string;
let ended: Promise<{ outcome: TransferOutcome } & Transfer['stats']>;

async function serve({ singlePort = false } = {}) {
  ended = new Promise((resolve) => {
    server = new TftpServer({
      singlePort,
      async read({ file }) {
        const bytes = FILES[file];
        if (!bytes) throw new TftpError(ErrorCode.FileNotFound, 'No such file');
        return { size: bytes.length, read: async (buffer, position) => bytes.copy(buffer, 0, position), close() {} };
      },
      onEnd: ({ stats }, outcome) => resolve({ outcome, ...stats }),
    });
  });
  ({ port } = await server.listen({ address: HOST, port: 0 }));
}

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'bootline-tftp-'));
  await serve();
});

afterEach(async () => {
  await server.close();
  await rm(folder, { recursive: true });
});

/** Each saves the file as `out`. */
const CLIENTS = {
  curl: (file) => `curl -sS --noproxy * -o out tftp://${HOST}:${port}/${file}`,
  'tftp-hpa': (file) => `tftp -m binary ${HOST} ${port} -c get ${file} out`,
  'tftp-hpa in netascii': (file) => `tftp -m netascii ${HOST} ${port} -c get ${file} out`,
  atftp: (file) => `atftp --option blksize_1468 --option windowsize_8 -g -r ${file} -l out ${HOST} ${port}`,
  busybox: (file) => `busybox tftp -b 1468 -g -r ${file} -l out ${HOST} ${port}`,
} satisfies Record<string, (file: string) => string>;

/** An underscore stands for a space inside an argument. */
async function run(commandLine: string): Promise<void> {
  const [program, ...args] = commandLine.split(' ').map((word) => word.replace('_', ' '));
  await promisify(execFile)(program!, args, { cwd: folder, timeout: 150_000 });
}

/** Each sends the file `in`. */
const UPLOADERS = {
  curl: (file) => `curl -sS --noproxy * -T in tftp://${HOST}:${port}/${file}`,
  'tftp-hpa': (file) => `tftp -m binary ${HOST} ${port} -c put in ${file}`,
  'tftp-hpa in netascii': (file) => `tftp -m netascii ${HOST} ${port} -c put in ${file}`,
  atftp: (file) => `atftp --option blksize_1468 --option windowsize_8 -p -r ${file} -l in ${HOST} ${port}`,
  busybox: (file) => `busybox tftp -b 1468 -p -r ${file} -l in ${HOST} ${port}`,
} satisfies Record<keyof typeof CLIENTS, (file: string) => string>;

async function expectExactCopy(client: keyof typeof CLIENTS, file: string): Promise<void> {
  await run(CLIENTS[client](file));
  expect((await readFile(join(folder, 'out'))).equals(FILES[file]!)).toBe(true);
}

describe('real clients', () => {
  describe.each([
    ['curl', 512, 1],
    ['tftp-hpa', 512, 1],
    ['atftp', 1460, 8],
    ['busybox', 1460, 1],
  ] as const)('%s', (client, blockSize, windowSize) => {
    it.each(['loader', 'empty', 'exact'])('fetches the %s file byte for byte', async (file) => {
      await expectExactCopy(client, file);
      expect(await ended).toMatchObject({ outcome: 'complete', blockSize, windowSize });
    });

    it('fetches from a single port', async () => {
      await server.close();
      await serve({ singlePort: true });
      await expectExactCopy(client, 'loader');
      expect(await ended).toMatchObject({ outcome: 'complete', blockSize, windowSize });
    });
  });

  it.each(['curl', 'tftp-hpa'] as const)('%s follows the block number past 65535', async (client) => {
    await expectExactCopy(client, 'rollover');
    expect(await ended).toMatchObject({ outcome: 'complete', blockSize: 512 });
  });

  it('tftp-hpa gets the same text back through netascii', async () => {
    await expectExactCopy('tftp-hpa in netascii', 'text');
    expect((await ended).bytes).toBeGreaterThan(FILES.text!.length);
  });

  it('curl is told that a file is missing, and that it may not write', async () => {
    const [notFound, notPermitted] = [68, 69];
    await expect(run(CLIENTS.curl('missing'))).rejects.toMatchObject({ code: notFound });
    const upload = `curl -sS --noproxy * -T /dev/null tftp://${HOST}:${port}/new`;
    await expect(run(upload)).rejects.toMatchObject({ code: notPermitted });
  });
});

describe.each([[[]], [['--single-port']], [['--plain-sockets']]])('real clients and bootline tftpd %j', (flags) => {
  const root = scratchFolder();
  let tftpd: Awaited<ReturnType<typeof startTftpd>>;
  beforeAll(async () => void (tftpd = await startTftpd([root, '--write', 'create', ...flags])));

  it.each([
    ...(['curl', 'tftp-hpa', 'atftp', 'busybox'] as const).flatMap((client) =>
      ['loader', 'empty', 'exact'].map((file) => [client, file] as const),
    ),
    ['tftp-hpa in netascii', 'text'] as const,
  ])('%s stores the %s file and gets it back, byte for byte', async (client, file) => {
    ({ port } = tftpd);
    await writeFile(join(root, file), 'what was there before');
    await writeFile(join(folder, 'in'), FILES[file]!);
    await run(UPLOADERS[client](file));
    expect((await readFile(join(root, file))).equals(FILES[file]!)).toBe(true);
    await expectExactCopy(client, file);
  });
});

// These build and read packets by hand, so that they share no mistake with the codec.
describe('captured firmware requests', () => {
  async function captured(name: string): Promise<Buffer> {
    const hex = await readFile(new URL(`../../../shared/samples/packets/${name}.hex`, import.meta.url), 'utf8');
    return Buffer.from(hex.trim(), 'hex');
  }

  async function ask(name: string) {
    const socket = await bindSocket(HOST, 0);
    onTestFinished(() => void socket.close());
    const messages = on(socket, 'message');
    socket.send(await captured(name), port, HOST);
    const [oack, from] = (await messages.next()).value;
    return {
      oack: (oack as Buffer).toString('latin1'),
      next: async (): Promise<Buffer> => (await messages.next()).value[0],
      reply: (packet: Buffer) => socket.send(packet, from.port, HOST),
    };
  }

  it.each([
    ['ovmf-rrq-download', 'blksize 1460 windowsize 4', 1460, 4],
    ['ipxe-rrq', 'blksize 1432 tsize 300001', 1432, 1],
    ['pxelinux-rrq', 'tsize 300001 blksize 1408', 1408, 1],
    ['shim-rrq', 'blksize 512 windowsize 4', 512, 4],
    ['grub-rrq', 'blksize 1024 tsize 300001', 1024, 1],
  ])('%s is granted "%s" and gets the file', async (name, granted, blockSize, windowSize) => {
    const { oack, next, reply } = await ask(name);
    expect(oack).toBe(`\0\x06${granted.replaceAll(' ', '\0')}\0`);
    const blocks: Buffer[] = [];
    const acknowledge = () => reply(Buffer.of(0, 4, blocks.length >> 8, blocks.length & 0xff));
    acknowledge();
    for (let last = false; !last;) {
      const packet = await next();
      if (packet.readUInt16BE(0) !== 3 || packet.readUInt16BE(2) !== blocks.length + 1) continue;
      blocks.push(packet.subarray(4));
      last = packet.length < blockSize + 4;
      if (last || blocks.length % windowSize === 0) acknowledge();
    }
    expect(Buffer.concat(blocks).equals(LOADER)).toBe(true);
    expect((await ended).outcome).toBe('complete');
  });

  it("OVMF's request and abort are a size probe", async () => {
    const { oack, reply } = await ask('ovmf-rrq');
    expect(oack).toContain('tsize\x00300001\0');
    reply(await captured('ovmf-tftp-abort'));
    expect(await ended).toMatchObject({ outcome: 'size-probe', bytes: 0 });
  });
});
