import { createHash } from 'node:crypto';
import { readScriptRequest } from '@bootline/pxe';
import { ProbeFailure, countOf, messageOf, shortPath, type StepReport } from '../steps.ts';
import { readOverTftp, sendHttp } from '../transports.ts';
import { percentDecode } from './ipxe-settings.ts';
import type { BootOffer } from './packets.ts';
import type { PxeSettings } from './types.ts';

export interface Fetched {
  report: StepReport;
  /** The text, if the file is an iPXE script. Other files are hashed and not kept. */
  script: string | undefined;
}

const SCRIPT_MAGIC = '#!ipxe';
const MAX_SCRIPT_BYTES = 1024 * 1024;
const UEFI_BLOCK_SIZE = 1468;

export function urlOfOffer({ file, tftpAddress }: BootOffer): URL {
  const isUrl = /^\w+:\/\//.test(file);
  const url = URL.parse(isUrl ? file : `tftp://${tftpAddress}/${file.split('/').map(encodeURIComponent).join('/')}`);
  if (url && canFetch(url)) return url;
  throw new ProbeFailure(`The probe cannot fetch the boot file ${file}`, 'Offer a path, or a tftp:// or http:// URL.');
}

export const canFetch = ({ protocol }: URL): boolean => protocol === 'http:' || protocol === 'tftp:';

export const pathOf = (url: URL): string => percentDecode(url.pathname.slice(1));

/** Without any password in it. */
export const shownUrl = ({ protocol, host, pathname, search }: URL): string =>
  `${protocol}//${host}${pathname}${search}`;

/** The paths of Bootline's scripts carry a pass and all the machine's facts, so they get a description instead. */
export function nameOf(url: URL): string {
  const request = readScriptRequest(pathOf(url));
  if (!request) return shortPath(pathOf(url));
  if (request.step === 'start') return 'the start script';
  return request.choice === 'menu' ? 'the script for this PC' : 'the script for that choice';
}

export async function fetchUrl(url: URL, settings: PxeSettings): Promise<Fetched> {
  const hash = createHash('sha256');
  const start: Buffer[] = [];
  let bytes = 0;
  const onData = (chunk: Buffer): void => {
    hash.update(chunk);
    if (bytes < MAX_SCRIPT_BYTES) start.push(chunk);
    bytes += chunk.length;
  };
  const overHttp = url.protocol === 'http:';
  await (overHttp ? overHttpGet : overTftp)(url, settings, onData);

  const file = shownUrl(url);
  const kept = Buffer.concat(start);
  const isScript = kept.toString('latin1', 0, SCRIPT_MAGIC.length) === SCRIPT_MAGIC;
  if (isScript && bytes > MAX_SCRIPT_BYTES) {
    throw new ProbeFailure(`The script ${nameOf(url)} has ${countOf(bytes, 'byte')}`, 'Keep it below 1 MiB.', file);
  }
  const summary = `Fetched ${nameOf(url)} over ${overHttp ? 'HTTP' : 'TFTP'} (${countOf(bytes, 'byte')})`;
  return {
    report: { summary, file, bytes, sha256: hash.digest('hex') },
    script: isScript ? kept.toString() : undefined,
  };
}

async function overTftp(url: URL, settings: PxeSettings, onData: (chunk: Buffer) => void): Promise<void> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const port = Number(url.port) || settings.tftpPort;
  const source = { host, port, file: pathOf(url), blockSize: UEFI_BLOCK_SIZE, transferSize: true };
  if ((await readOverTftp(source, settings, onData)) !== undefined) return;
  const fix = 'Check that the server has that loader or file.';
  throw new ProbeFailure(`The TFTP server ${host} has no ${nameOf(url)}`, fix, shownUrl(url));
}

async function overHttpGet(url: URL, settings: PxeSettings, onData: (chunk: Buffer) => void): Promise<void> {
  const failure = (cause: string, fix: string): ProbeFailure =>
    new ProbeFailure(`Cannot fetch ${nameOf(url)} from ${url.host}: ${cause}`, fix, shownUrl(url));
  try {
    const response = await sendHttp(url, { agent: false }, settings);
    if (response.statusCode !== 200) {
      response.destroy();
      throw failure(
        `status ${response.statusCode}`,
        'Check that the file is there, and that this PC is allowed the image.',
      );
    }
    for await (const chunk of response) onData(chunk as Buffer);
  } catch (error) {
    if (error instanceof ProbeFailure) throw error;
    throw failure(messageOf(error), `Check that a web server listens on ${url.host}, and that no firewall blocks it.`);
  }
}
