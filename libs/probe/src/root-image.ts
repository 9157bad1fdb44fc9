import { Agent, type IncomingMessage } from 'node:http';
import { parseIpv4 } from '@bootline/dhcp';
import { ProbeFailure, countOf, messageOf, shortPath, type StepReport } from './steps.ts';
import { sendHttp } from './transports.ts';
import type { ProbeSettings } from './types.ts';

const SAMPLE_BYTES = 64 * 1024;
const NFS_ROOT = /^(?:nfs:([\d.]+)|([\d.]+):[^:]*):\//;
const RANGE_FIX = 'Serve the image from a web server that answers Range requests exactly, with no compression.';

/** Reads as much of the root image as shows that a Mac could mount it. */
export async function readRootImage(rootPath: string | undefined, settings: ProbeSettings): Promise<StepReport> {
  if (rootPath === undefined) return { summary: 'No root image: the booter is the whole program' };
  const shown = rootPath.replace(/^(\w+:\/\/)[^/]*@/, '$1');
  const [, nfsServer, olderNfsServer] = NFS_ROOT.exec(rootPath) ?? [];
  if (parseIpv4(nfsServer ?? olderNfsServer ?? '') !== undefined) {
    return { summary: `${shown} not read: served by the site's NFS server` };
  }
  // URL would quietly mend the scheme's case and unescaped characters. A Mac does not.
  const url = /^http:\/\/[!-~]+$/.test(rootPath) ? URL.parse(rootPath) : null;
  if (!url || parseIpv4(url.hostname) === undefined) {
    throw new ProbeFailure(
      `A Mac cannot mount the root path ${shown}`,
      'Use http://<IPv4 address>[:port]/<escaped path> or nfs:<IPv4 address>:/<export>[:<path>].',
    );
  }

  const image = new HttpImage(url, shown, settings);
  try {
    const size = await image.size();
    const starts = samplePositions(size);
    let bytes = 0;
    for (const start of starts) bytes += await image.read(start, Math.min(start + SAMPLE_BYTES, size) - 1, size);
    const summary = `Read ${countOf(starts.length, 'range')} of ${shortPath(shown)} (${countOf(size, 'byte')})`;
    return { summary, bytes };
  } catch (error) {
    if (error instanceof ProbeFailure) throw error;
    const fix = `Check that a web server listens on ${url.host}, and that no firewall blocks it.`;
    throw new ProbeFailure(`Cannot read ${shown}: ${messageOf(error)}`, fix);
  } finally {
    image.close();
  }
}

/** The start, the middle and the end. A disk image keeps its table of contents at the end, often past 4 GiB. */
function samplePositions(size: number): number[] {
  const last = Math.max(0, size - SAMPLE_BYTES);
  return [...new Set([0, Math.floor(last / 2), last])];
}

/** One kept-alive connection, as a Mac uses. */
class HttpImage {
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 1 });
  readonly #url: URL;
  readonly #shown: string;
  readonly #settings: ProbeSettings;

  constructor(url: URL, shown: string, settings: ProbeSettings) {
    this.#url = url;
    this.#shown = shown;
    this.#settings = settings;
  }

  async size(): Promise<number> {
    const response = (await this.#send('HEAD', {})).resume();
    if (response.statusCode !== 200) {
      throw new ProbeFailure(
        `HEAD of ${this.#shown} got status ${response.statusCode}; expected 200`,
        'Check that the root image is at exactly that URL, with no redirect, and that this Mac is allowed it.',
      );
    }
    const size = Number(response.headers['content-length']);
    if (Number.isSafeInteger(size) && size > 0) return size;
    throw new ProbeFailure(
      `HEAD of ${this.#shown} gave no size`,
      'Check that the root image is not empty, and that the web server sends Content-Length.',
    );
  }

  async read(first: number, last: number, size: number): Promise<number> {
    const response = await this.#send('GET', { range: `bytes=${first}-${last}` });
    // Checked before the body is read: a server that ignores Range is about to send the whole image.
    const checks = [
      ['status', `${response.statusCode}`, '206'],
      ['Content-Range', response.headers['content-range'], `bytes ${first}-${last}/${size}`],
      ['Content-Length', response.headers['content-length'], `${last - first + 1}`],
      ['Content-Encoding', response.headers['content-encoding'] ?? 'identity', 'identity'],
    ];
    for (const [name, found = 'missing', expected] of checks) {
      if (found === expected) continue;
      const cause = `For bytes ${first}-${last} of ${this.#shown} the ${name} is ${found}; expected ${expected}`;
      throw new ProbeFailure(cause, RANGE_FIX);
    }
    let bytes = 0;
    for await (const chunk of response) bytes += (chunk as Buffer).length;
    return bytes;
  }

  close(): void {
    this.#agent.destroy();
  }

  #send(method: 'HEAD' | 'GET', headers: Record<string, string>): Promise<IncomingMessage> {
    return sendHttp(this.#url, { method, headers, agent: this.#agent }, this.#settings);
  }
}
