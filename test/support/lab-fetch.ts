// Other people's file clients, run on a lab's hosts.
import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { WrittenBundle } from '@bootline/media/testing';
import { expect } from 'vitest';
import type { Host } from './lab-host.ts';

export const CURL = ['curl', '--silent', '--show-error', '--noproxy', '*'];

const TFTP_CLIENTS = {
  curl: (server, file, out) => [...CURL, '-o', out, `tftp://${server}/${encodeURI(file)}`],
  'tftp-hpa': (server, file, out) => ['tftp', '-m', 'binary', server, '-c', 'get', file, out],
  atftp: (server, file, out) => {
    const options = ['tsize 0', 'blksize 8192', 'windowsize 8'].flatMap((option) => ['--option', option]);
    return ['atftp', ...options, '-g', '-r', file, '-l', out, server];
  },
} satisfies Record<string, (server: string, file: string, out: string) => string[]>;

export type TftpClient = keyof typeof TFTP_CLIENTS;

/** Compared in place of the bytes, so that a failure prints two lines. */
export const digest = (bytes: Buffer | undefined) =>
  `${bytes!.length} bytes, ${createHash('sha256').update(bytes!).digest('hex')}`;

export async function tftpGet(host: Host, server: string, file: string, client: TftpClient = 'curl') {
  const out = join(host.folder, randomUUID());
  await host.succeed(TFTP_CLIENTS[client](server, file, out));
  return readFileSync(out);
}

export async function httpGet(host: Host, url: string, ...flags: string[]) {
  const { status, bytes, stderr } = await host.run([...CURL, '--include', ...flags, url]);
  if (status !== 0) throw new Error(stderr);
  const split = bytes.indexOf('\r\n\r\n');
  const [statusLine, ...lines] = bytes.toString('latin1', 0, split).split('\r\n');
  const headers = Object.fromEntries(new Headers(lines.map((line) => line.split(/: (.*)/, 2) as [string, string])));
  return { status: Number(statusLine!.split(' ')[1]), headers, body: bytes.subarray(split + 4) };
}

export interface Offered {
  siaddr: string;
  file: string;
  rootPath: string;
}

const AFTER_THE_BOOTER = { i386: ['x86_64/kernelcache'], ppc: ['mach.macosx', 'mach.macosx.mkext'] };

interface FetchOptions {
  arch?: keyof typeof AFTER_THE_BOOTER;
  client?: TftpClient;
}

/** Fetches the booter, and then the kernel from beside it, as a Mac does. They must be the bundle's. */
export async function expectKernelOf(bundle: WrittenBundle, host: Host, offer: Offered, options: FetchOptions = {}) {
  const { arch = 'i386', client } = options;
  for (const name of ['booter', ...AFTER_THE_BOOTER[arch]]) {
    const file = name === 'booter' ? offer.file : posix.join(posix.dirname(offer.file), name);
    const bytes = await tftpGet(host, offer.siaddr, file, client);
    expect(digest(bytes), file).toBe(digest(bundle.files[`${arch}/${name}`]));
  }
}

/** The same, and then the whole root image. */
export async function expectFilesOf(bundle: WrittenBundle, host: Host, offer: Offered, options?: FetchOptions) {
  await expectKernelOf(bundle, host, offer, options);
  const { status, body } = await httpGet(host, offer.rootPath);
  expect([status, digest(body)]).toEqual([200, digest(bundle.files['NetInstall.dmg'])]);
}
