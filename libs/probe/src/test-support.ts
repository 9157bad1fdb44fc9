import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { failedReply, listReply, readBsdpRequest, replyDestination, selectReply } from '@bootline/bsdp';
import type { BsdpRequest } from '@bootline/bsdp';
import { decodeDhcp } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import { ErrorCode, TftpError, TftpServer } from '@bootline/tftp';
import type { MacProbeOptions } from './types.ts';

export const HOST = '127.0.0.1';
export const IMAGES = [
  { id: 0x81000001, name: 'Install' },
  { id: 0x01000002, name: 'Lab' },
];
export const ROOT_BYTES = 12 * 2 ** 30;
export const contentOf = (file: string): Buffer => Buffer.alloc(5000, file);

export interface SiteOptions {
  /** Names beside the booter, the booter included. */
  files?: string[];
  /** Gets the test web server's `host:port`. */
  rootPath?(host: string): string | undefined;
  remembered?: number;
  refuseSelect?: boolean;
  /** Changes a BSDP reply, or loses it. */
  tamper?(reply: Buffer, request: BsdpRequest): Buffer | undefined;
  http?: RequestListener;
}

export interface Site {
  options: MacProbeOptions;
  requests: BsdpRequest[];
  blockSizes: Set<number>;
  httpRequests: string[];
  close(): Promise<void>;
}

/** Answers for a 12 GiB image of zeros, without having one. */
export const serveRanges: RequestListener = (request, response) => {
  if (request.method === 'HEAD') return void response.writeHead(200, { 'content-length': ROOT_BYTES }).end();
  const [first = 0, last = 0] = request.headers.range?.match(/\d+/g)?.map(Number) ?? [];
  const length = last - first + 1;
  response.writeHead(206, { 'content-length': length, 'content-range': `bytes ${first}-${last}/${ROOT_BYTES}` });
  response.end(Buffer.alloc(length));
};

/** A BSDP, a TFTP and a web server on loopback. */
export async function startSite(site: SiteOptions): Promise<Site> {
  const { files = ['booter', 'x86_64/kernelcache'], rootPath = (host) => `http://${host}/A%20B.nbi/Root.dmg` } = site;
  const seen = { requests: [] as BsdpRequest[], blockSizes: new Set<number>(), httpRequests: [] as string[] };

  const web = createServer((request, response) => {
    seen.httpRequests.push([request.method, request.url, request.headers.range].join(' ').trim());
    (site.http ?? serveRanges)(request, response);
  });
  await once(web.listen(0, HOST), 'listening');

  const tftp = new TftpServer({
    onStart: ({ stats }) => seen.blockSizes.add(stats.blockSize),
    read: async ({ file }) => {
      if (!files.some((name) => file === `A B.nbi/arch/${name}`))
        throw new TftpError(ErrorCode.FileNotFound, 'Missing');
      const content = contentOf(file);
      return { size: content.length, read: async (buffer, at) => content.copy(buffer, 0, at), close: () => undefined };
    },
  });
  const { port: tftpPort } = await tftp.listen({ address: HOST, port: 0 });

  const server = { address: HOST, priority: 1 };
  const answer = (request: BsdpRequest): Buffer => {
    if (request.type === 'list') {
      return listReply(request, server, { images: IMAGES, defaultId: 0x81000001, selectedId: site.remembered }).bytes;
    }
    const root = rootPath(`${HOST}:${(web.address() as AddressInfo).port}`);
    const reply = selectReply(request, server, {
      id: request.selectedId ?? 0,
      file: 'A B.nbi/arch/booter',
      rootPath: root,
    });
    return reply.ok && !site.refuseSelect ? reply.bytes : failedReply(request, server);
  };
  const dhcp = await bindUdp({ address: HOST, port: 0 });
  dhcp.on('message', (bytes) => {
    const decoded = decodeDhcp(bytes);
    const reading = decoded.ok ? readBsdpRequest(decoded.packet) : undefined;
    if (reading?.kind !== 'bsdp') return;
    const { request } = reading;
    seen.requests.push(request);
    const reply = site.tamper ? site.tamper(answer(request), request) : answer(request);
    const { port, address } = replyDestination(request);
    if (reply) dhcp.send(reply, port, address);
  });

  const mac = { mac: '2:0:0:0:0:A', model: 'iMac18,3', architecture: 'i386' } as const;
  return {
    ...seen,
    options: { ...mac, server: HOST, dhcpPort: dhcp.address().port, tftpPort, timeoutMs: 30_000 },
    async close(): Promise<void> {
      dhcp.close();
      web.close().closeAllConnections();
      await tftp.close();
    },
  };
}
