import { once } from 'node:events';
import { request, type IncomingMessage, type RequestOptions } from 'node:http';
import { bindUdp } from '@bootline/os';
import { ErrorCode, getStream, TftpError } from '@bootline/tftp';
import { ProbeFailure, messageOf, shortPath } from './steps.ts';
import type { Checked } from './types.ts';

/** Firmware asks for these options and no others, and does not ask again if they are refused. */
export interface TftpSource {
  host: string;
  port: number;
  file: string;
  blockSize?: number;
  transferSize?: boolean;
}

const MAX_FIRST_WAIT_MS = 1000;
const MIN_ATTEMPTS = 4;

/** The file's length, or undefined if the server says that there is no such file. */
export async function readOverTftp(
  { host, port, file, blockSize, transferSize = false }: TftpSource,
  { timeoutMs, signal, device }: Checked,
  onData: (chunk: Buffer) => void,
): Promise<number | undefined> {
  // The server knows a boot by its address, so the files must be asked for from the one that asked it to boot.
  const bind = device && (() => bindUdp({ address: device.address, port: 0 }));
  const asked = { blockSize: blockSize ?? false, transferSize, windowSize: false, fallBack: false } as const;
  const timing = { initialTimeoutMs: Math.min(MAX_FIRST_WAIT_MS, timeoutMs / MIN_ATTEMPTS), giveUpMs: timeoutMs };
  const stream = getStream({ host, port, file }, { ...asked, ...timing, signal, bind });
  try {
    for await (const chunk of stream) onData(chunk as Buffer);
    return stream.stats.bytes;
  } catch (error) {
    const refusal = error instanceof TftpError && error.origin === 'peer' ? error : undefined;
    if (refusal?.code === ErrorCode.FileNotFound) return undefined;
    const fix = refusal
      ? "Check the file's permissions, and that this machine is allowed the image."
      : 'Check that TFTP listens on that port, and that no firewall blocks the ports it answers from.';
    throw new ProbeFailure(`Cannot fetch ${shortPath(file)} from ${host}:${port}: ${messageOf(error)}`, fix, file);
  }
}

/** The timeout and the signal also cover the response's body. */
export async function sendHttp(url: URL, options: RequestOptions, settings: Checked): Promise<IncomingMessage> {
  const { timeoutMs: timeout, signal, device } = settings;
  const outgoing = request(url, { ...options, timeout, signal, localAddress: device?.address });
  let response: IncomingMessage | undefined;
  outgoing.on('timeout', () => (response ?? outgoing).destroy(new Error(`nothing arrived for ${timeout} ms`)));
  outgoing.on('error', (error) => response?.destroy(error));
  outgoing.on('response', (incoming) => (response = incoming));
  const [incoming] = await once(outgoing.end(), 'response');
  return incoming as IncomingMessage;
}
