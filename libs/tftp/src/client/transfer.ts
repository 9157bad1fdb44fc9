// What reading and writing share: finding the host, the socket, cancelling, the statistics, and asking again plainly.

import { lookup } from 'node:dns/promises';
import { isIP, isIPv6 } from 'node:net';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { PLAIN_SETTINGS } from '../protocol/options.ts';
import { encodePacket, type Options } from '../protocol/packet.ts';
import { Receiver } from '../protocol/receiver.ts';
import type { Sender } from '../protocol/sender.ts';
import { bindSocket, closeSocket, enlargeReceiveBuffer, treatErrorsAsLoss } from '../sockets.ts';
import { Connection, unreachable } from './connection.ts';
import type { Plan } from './request.ts';
import type { ClientOptions, ClientStats } from './types.ts';

export interface Attempt {
  connection: Connection;
  opening: Buffer;
  requested: Options;
  stats: ClientStats;
}

export function emptyStats(size?: number): ClientStats {
  const { blockSize, windowSize } = PLAIN_SETTINGS;
  return { bytes: 0, size, blockSize, windowSize, retransmissions: 0, durationMs: 0, fellBack: false };
}

/** `begin` is called once for each request. No data has moved when it is called again. Rejects with a TftpError. */
export async function transfer(
  plan: Plan,
  options: ClientOptions,
  stats: ClientStats,
  begin: (attempt: Attempt) => Sender | Receiver,
): Promise<void> {
  const { signal, bind = bindSocket, fallBack = true } = options;
  const startedAt = performance.now();
  if (signal?.aborted) throw cancelled(signal);
  const server = { address: await addressOf(plan.host, options), port: plan.port };

  for (let requested = plan.request.options; ; requested = new Map()) {
    // A new socket each time, so that a late answer to the first request is not taken for one to the second.
    const socket = await bind(isIPv6(server.address) ? '::' : '0.0.0.0', 0).catch((cause: unknown) => {
      throw unreachable(plan.host, cause);
    });
    const connection = new Connection(socket, server, options);
    const abort = (): void => connection.fail(cancelled(signal));
    try {
      treatErrorsAsLoss(socket);
      enlargeReceiveBuffer(socket);
      if (signal?.aborted) throw cancelled(signal);
      signal?.addEventListener('abort', abort);
      const opening = encodePacket({ ...plan.request, options: requested });
      const machine = begin({ connection, opening, requested, stats });
      const opensWith = plan.request.type === 'read' ? 'data' : 'ack';
      const error = await connection.run(machine, opensWith, statsKeeper(machine, stats, startedAt, options));
      if (!error && machine.result?.outcome === 'complete') return;
      if (!error || machine.result?.outcome === 'no-ack') throw silence(connection, stats);
      if (!fallBack || requested.size === 0 || connection.answers > 1 || !refusesOptions(error)) throw error;
      stats.fellBack = true;
    } finally {
      signal?.removeEventListener('abort', abort);
      await closeSocket(socket);
    }
  }
}

function statsKeeper(machine: Sender | Receiver, stats: ClientStats, startedAt: number, options: ClientOptions) {
  let reportedBytes = 0;
  return (): void => {
    stats.blockSize = machine.settings.blockSize;
    stats.windowSize = machine.settings.windowSize;
    stats.durationMs = performance.now() - startedAt;
    if (machine instanceof Receiver) stats.size = machine.size;
    if (stats.bytes === reportedBytes) return;
    reportedBytes = stats.bytes;
    options.onProgress?.(stats);
  };
}

/** Error 8 is the proper refusal, from either end. A server from before RFC 2347 may call the request illegal. */
function refusesOptions({ code, origin }: TftpError): boolean {
  return code === ErrorCode.OptionRefused || (origin === 'peer' && code === ErrorCode.IllegalOperation);
}

function silence({ answers, otherAnswerer }: Connection, { bytes, durationMs }: ClientStats): TftpError {
  if (answers > 0) return new TftpError(ErrorCode.NotDefined, `The transfer stalled after ${bytes} bytes`);
  const hint = otherAnswerer ? `; ${otherAnswerer} answered in its place, so try that address` : '';
  return new TftpError(ErrorCode.NotDefined, `The request got no answer (waited ${Math.round(durationMs)} ms)${hint}`);
}

async function addressOf(host: string, { family, signal }: ClientOptions): Promise<string> {
  if (isIP(host)) {
    if (family && family !== isIP(host)) throw unreachable(host, `it is not an IPv${family} address`);
    return host;
  }
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancelled(signal));
    signal?.addEventListener('abort', abort);
    // UDP cannot tell quickly which address is served, and far more TFTP servers listen on IPv4.
    lookup(host, { family, verbatim: false })
      .then(({ address }) => resolve(address))
      .catch((cause: unknown) => reject(unreachable(host, cause)))
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}

function cancelled(signal: AbortSignal | undefined): TftpError {
  return new TftpError(ErrorCode.NotDefined, 'The transfer was cancelled', 'local', { cause: signal?.reason });
}
