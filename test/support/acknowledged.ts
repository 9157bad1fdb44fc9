// Keeps a server busy with each kind of write, notes what it acknowledged, and later asks for all of that back.
import { createHash, randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageType } from '@bootline/dhcp';
import { expect } from 'vitest';
import { dhcpRequest, ip, type Options, readReply } from './dhcp-client.ts';
import { randomMac } from './loopback-mac.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from './server.ts';
import { bearer, send } from './team.ts';

export const NETWORK = {
  cidr: '10.60.0.0/16',
  mode: 'pool',
  pool: { first: '10.60.0.8', last: '10.60.255.200' },
} as const;
const RELAY = '10.60.0.1';
const HALF = 32_768;

const sha256Of = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

function tus({ url }: TestServer, method: string, id: string, headers: object = {}, body?: Buffer) {
  const usual = {
    ...bearer(ADMIN_TOKEN),
    'Tus-Resumable': '1.0.0',
    ...(body && { 'Content-Type': 'application/offset+octet-stream' }),
  };
  return fetch(`${url}/api/v1/uploads${id && `/${id}`}`, { method, headers: { ...usual, ...headers }, body });
}

async function everyItem(server: TestServer, path: string) {
  const items = [];
  for (let cursor = ''; ;) {
    const { json } = await send(server, bearer(ADMIN_TOKEN), `GET ${path}?limit=1000${cursor}`);
    items.push(...json.items);
    if (!json.next) return items;
    cursor = `&cursor=${encodeURIComponent(json.next)}`;
  }
}

export class Acknowledged {
  /** Each machine's possible names; undefined stands for deleted. A write that was not answered may go either way. */
  readonly machines = new Map<string, (string | undefined)[]>();
  /** As "action id". */
  readonly audit: string[] = [];
  readonly files = new Map<string, string>();
  readonly leases = new Map<string, string>();
  private readonly unfinished = new Map<string, { bytes: Buffer; offset: number }>();
  private auditHead: string | undefined;

  /** Each makes one round of its writes, and rejects if the server goes away. */
  writers(server: TestServer, gone: AbortSignal) {
    return [
      () => this.machine(server),
      () => this.file(server),
      () => this.upload(server),
      () => this.lease(server, gone),
    ];
  }

  async expectAllOn(server: TestServer) {
    for (const [id, upload] of this.unfinished) {
      const offset = Number((await tus(server, 'HEAD', id)).headers.get('upload-offset') ?? -1);
      expect(offset, `the offset of the upload ${id}`).toBeGreaterThanOrEqual(upload.offset);
      upload.offset = offset;
      await this.resume(server, id);
    }
    const names = new Map((await everyItem(server, '/machines')).map(({ id, name }) => [id, name]));
    expect([...this.machines].filter(([id, possible]) => !possible.includes(names.get(id)))).toEqual([]);

    const entries = new Set(
      (await everyItem(server, '/audit')).map(({ action, resourceId }) => `${action} ${resourceId}`),
    );
    expect(this.audit.filter((entry) => !entries.has(entry))).toEqual([]);
    const verdict = await server.api('GET /audit/verify', { query: { head: this.auditHead } });
    expect(verdict).toMatchObject({ intact: true });
    this.auditHead = verdict.head!;

    const stored = new Map<string, string>((await everyItem(server, '/files')).map(({ id, sha256 }) => [id, sha256]));
    expect([...this.files].filter(([id, sha256]) => stored.get(id) !== sha256)).toEqual([]);
    const onDisk = (sha256: string) =>
      sha256Of(readFileSync(join(server.dataDir, 'files', sha256.slice(0, 2), sha256)));
    expect([...stored.values()].filter((sha256) => onDisk(sha256) !== sha256)).toEqual([]);

    await eventually(async () => {
      const holders = new Map((await everyItem(server, '/leases')).map(({ address, mac }) => [address, mac]));
      expect([...this.leases].filter(([address, mac]) => holders.get(address) !== mac)).toEqual([]);
    });
  }

  private async machine({ api }: TestServer) {
    const { id } = await api('POST /machines', { body: { name: 'made', macs: [randomMac()] } });
    this.audit.push(`create ${id}`);
    const name = this.machines.size % 3 === 0 ? undefined : 'renamed';
    this.machines.set(id, ['made', name]);
    await (name
      ? api('PATCH /machines/:id', { params: { id }, body: { name } })
      : api('DELETE /machines/:id', { params: { id } }));
    this.machines.set(id, [name]);
    this.audit.push(`${name ? 'update' : 'delete'} ${id}`);
  }

  private async file({ api }: TestServer) {
    const bytes = randomBytes(HALF);
    this.noteFile((await api('POST /files', { query: { name: 'whole' }, upload: new Blob([bytes]) })).id, bytes);
  }

  private async upload(server: TestServer) {
    const begun = await tus(server, 'POST', '', { 'Upload-Length': `${2 * HALF}` });
    expect(begun.status).toBe(201);
    const id = begun.headers.get('location')!.split('/').pop()!;
    this.unfinished.set(id, { bytes: randomBytes(2 * HALF), offset: 0 });
    await this.resume(server, id);
  }

  private async resume(server: TestServer, id: string) {
    const upload = this.unfinished.get(id)!;
    while (upload.offset < upload.bytes.length) {
      const part = upload.bytes.subarray(upload.offset, upload.offset + HALF);
      expect((await tus(server, 'PATCH', id, { 'Upload-Offset': `${upload.offset}` }, part)).status).toBe(204);
      upload.offset += part.length;
    }
    this.unfinished.delete(id);
    this.noteFile(id, upload.bytes);
  }

  private noteFile(id: string, bytes: Buffer) {
    this.files.set(id, sha256Of(bytes));
    this.audit.push(`create ${id}`);
  }

  private async lease({ ports }: TestServer, signal: AbortSignal) {
    const [socket, mac] = [createSocket('udp4').bind(0, '127.0.0.1'), randomMac()];
    const ask = async (type: number, options?: Options) => {
      socket.send(dhcpRequest(mac, type, options, { giaddr: RELAY }), ports.dhcp, '127.0.0.1');
      return readReply((await once(socket, 'message', { signal }))[0]);
    };
    try {
      const offer = await ask(MessageType.Discover);
      const { type, yiaddr } = await ask(MessageType.Request, { 50: ip(offer.yiaddr), 54: offer.option(54)! });
      expect(type).toBe(MessageType.Ack);
      expect(this.leases.get(yiaddr), `the earlier holder of ${yiaddr}`).toBeUndefined();
      this.leases.set(yiaddr, mac);
      await sleep(5);
    } finally {
      socket.close();
    }
  }
}
