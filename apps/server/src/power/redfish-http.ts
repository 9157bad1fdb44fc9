import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import type { Socket } from 'node:net';
import { FetchError } from '@bootline/tftp/internal';
import { z } from 'zod';
import { Problem } from '../http/problem.ts';
import { connectToController, controllerFault } from './redfish-socket.ts';

/** For one request. Controllers are small computers, and some take many seconds. */
const TIME_LIMIT_MS = 20_000;
const SIZE_LIMIT = 1024 * 1024;
const LONGEST_QUOTE = 500;

export interface RedfishAccess {
  url: string;
  username: string;
  password: string;
  fingerprint: string | null;
}

export interface RedfishReply {
  status: number;
  etag: string | undefined;
  /** Undefined if it is not JSON. */
  json: unknown;
}

interface Sending {
  body?: object;
  ifMatch?: string;
  /** A failure that the caller deals with. */
  tolerate?: number;
}

const ErrorBody = z.object({
  error: z.object({
    message: z.string().optional(),
    '@Message.ExtendedInfo': z
      .array(z.object({ Message: z.string(), Resolution: z.string(), MessageId: z.string() }).partial())
      .optional(),
  }),
});

const ADVICE: Record<number, string> = {
  401: 'Check the user name and the password.',
  403: "Give this user a role that may control power, such as Operator, in the controller's settings.",
  404: 'Check the URL: it is the service root, /redfish/v1, or one system under it.',
  503: 'It is busy or starting; try again in a minute.',
};

/** Requests to one controller. Every failure is a 502 that says what to do. */
export class RedfishHttp {
  readonly base: URL;
  private readonly basic: string;

  constructor(
    private readonly access: RedfishAccess,
    private readonly timeLimitMs = TIME_LIMIT_MS,
  ) {
    this.base = new URL(access.url);
    this.basic = Buffer.from(`${access.username}:${access.password}`).toString('base64');
  }

  fault(complaint: string): Problem {
    return controllerFault(this.base, complaint);
  }

  /** The controller's words, fit for a message and for the audit log. Some repeat the request that they refuse. */
  quote(text: string): string {
    const secrets = [this.basic, this.access.password].filter(Boolean);
    const safe = secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
    return `"${safe.slice(0, LONGEST_QUOTE).replace(/[\p{Cc}\p{Cs}]+/gu, ' ')}"`;
  }

  async send(method: 'GET' | 'POST' | 'PATCH', link: string, sending: Sending = {}): Promise<RedfishReply> {
    const url = URL.parse(link, this.base.href);
    if (url?.origin !== this.base.origin) {
      throw this.fault(
        `links to ${this.quote(link)}, another server, which is not given the password. Use that server's URL if you trust it.`,
      );
    }
    const signal = AbortSignal.timeout(this.timeLimitMs);
    let socket: Socket | undefined;
    try {
      socket = await connectToController(this.base, this.access.fingerprint, signal);
      const response = await this.ask(socket, method, url, sending, signal);
      const reply = { status: response.statusCode ?? 0, etag: response.headers.etag, json: await this.read(response) };
      if (reply.status < 300 || reply.status === sending.tolerate) return reply;
      throw this.refusal(`${method} ${this.quote(url.pathname)}`, reply, response.headers.location);
    } catch (error) {
      throw error instanceof Problem ? error : this.fault(this.describe(error, signal));
    } finally {
      socket?.destroy();
    }
  }

  private async ask(
    socket: Socket,
    method: string,
    url: URL,
    { body, ifMatch }: Sending,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    const headers = {
      Host: url.host,
      Accept: 'application/json',
      Authorization: `Basic ${this.basic}`,
      'OData-Version': '4.0',
      ...(body && { 'Content-Type': 'application/json' }),
      ...(ifMatch && { 'If-Match': ifMatch }),
    };
    const outgoing = request({
      method,
      path: url.pathname + url.search,
      headers,
      signal,
      createConnection: () => socket,
    });
    // After the headers, a failure also ends the reading of the body, which reports it.
    outgoing.on('error', () => undefined).end(body && JSON.stringify(body));
    const [response] = (await once(outgoing, 'response', { signal })) as [IncomingMessage];
    return response;
  }

  private async read(response: IncomingMessage): Promise<unknown> {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > SIZE_LIMIT)
        throw this.fault('sent more than 1 MiB in one answer. Check that the URL is a Redfish one.');
      chunks.push(chunk);
    }
    try {
      return JSON.parse(Buffer.concat(chunks).toString());
    } catch {
      return undefined;
    }
  }

  private refusal(asked: string, { status, json }: RedfishReply, location = ''): Problem {
    if (status < 400) {
      return this.fault(`redirects ${asked} to ${this.quote(location)}, which is not followed. Give the final URL.`);
    }
    const error = ErrorBody.safeParse(json).data?.error;
    const details = error?.['@Message.ExtendedInfo']?.flatMap((info) => [
      info.Message ?? info.MessageId,
      info.Resolution,
    ]);
    const words = details?.filter(Boolean).join(' ') || error?.message;
    const advice = ADVICE[status] ?? "The controller's own log may say more.";
    return this.fault(`answered ${asked} with status ${status}${words ? `: ${this.quote(words)}` : '.'} ${advice}`);
  }

  private describe(error: unknown, signal: AbortSignal): string {
    if (signal.aborted) {
      return `did not answer within ${this.timeLimitMs / 1000} seconds. Check that it is on and that this server can reach it.`;
    }
    if (error instanceof FetchError) {
      return "has a link-local address, which Bootline never contacts. Use the controller's LAN address.";
    }
    const { code = 'no cause was given' } = error as NodeJS.ErrnoException;
    if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
      return 'was not found in DNS. Check the name, or use its address.';
    if (code === 'ECONNREFUSED') return 'refused the connection. Check the port, and that Redfish is switched on.';
    if (/^(ERR_SSL|EPROTO$|HPE_)/.test(code)) {
      return `could not be understood (${code}). Check whether it speaks https:// or http://; HTTPS needs TLS 1.2 or later.`;
    }
    return `could not be reached, or hung up (${code}). Check the address, and the route from this server.`;
  }
}
