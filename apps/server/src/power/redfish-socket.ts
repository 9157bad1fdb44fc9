import { once } from 'node:events';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls, type TLSSocket } from 'node:tls';
import { guardedLookup, refusalOfAddress } from '@bootline/tftp/internal';
import { Problem } from '../http/problem.ts';

/** `complaint` follows "The controller at HOST", and says what to do. */
export function controllerFault({ host }: URL, complaint: string): Problem {
  return new Problem(502, `The controller at ${host} ${complaint}`);
}

/** A connection that may be trusted with the password. Nothing has been sent on it yet. */
export async function connectToController(url: URL, fingerprint: string | null, signal: AbortSignal): Promise<Socket> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const refusal = refusalOfAddress(host);
  if (refusal) throw refusal;
  const secure = url.protocol === 'https:';
  const place = { host, port: Number(url.port || (secure ? 443 : 80)), lookup: guardedLookup() };
  // Node's own refusal would hide the certificate, whose fingerprint is needed either way. It is judged below.
  const tls = secure && connectTls({ ...place, servername: isIP(host) ? undefined : host, rejectUnauthorized: false });
  const socket = tls || connectTcp(place);
  try {
    await once(socket, tls ? 'secureConnect' : 'connect', { signal });
    if (tls) requireTrusted(tls, url, fingerprint);
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

function requireTrusted(socket: TLSSocket, url: URL, pinned: string | null): void {
  const shown = socket.getPeerCertificate().fingerprint256;
  if (pinned ? shown === pinned : socket.authorized) return;
  const fault = pinned
    ? `is not the pinned one, ${pinned}`
    : `could not be verified (${String(socket.authorizationError)})`;
  throw controllerFault(
    url,
    `has a certificate that ${fault}, so the password was not sent. Its SHA-256 fingerprint is ${shown}. ` +
      "If the controller's own settings show the same, save it as bmc.fingerprint.",
  );
}
