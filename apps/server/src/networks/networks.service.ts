import { isDeepStrictEqual } from 'node:util';
import {
  DhcpSnippet,
  Id,
  type Network,
  type NetworkPatch,
  type NewNetwork,
  type Page,
  type PageQuery,
} from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { DEFAULT_NETWORK_SETTINGS } from '@bootline/policy';
import { LOOPBACK_SUBNET } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { type Actor, SYSTEM } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { log } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { pageAfter, readCursor, toPage } from '../http/paging.ts';
import { found, Problem } from '../http/problem.ts';
import { nameOf } from '../leases/reservation-checks.ts';
import { subnetsOfSiblings } from '../nodes/node-rows.ts';
import { Settings } from '../settings.ts';
import { StartupError } from '../startup-error.ts';
import { blockedBy, ignoredFlags, type LinkSubnet, startOf, subnetsOf } from './link-networks.ts';
import { overlaps } from './network-checks.ts';
import { blankNetwork, checkDraft, type Draft, MAX_NETWORKS, patched, routerIsReserved } from './network-draft.ts';
import { type StoredNetwork, toColumns, toStoredNetwork } from './network-row.ts';
import { NetworkViews } from './network-views.ts';
import { snippetsFor } from './snippets.ts';

@Injectable()
export class NetworksService {
  /** Subnets that an interface has gained since the start, which the flags cannot have meant. */
  readonly unforeseen = new Set<string>();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
    private readonly views: NetworkViews,
  ) {}

  /** A subnet that is already known keeps its stored mode. */
  async addThoseOfLinks(): Promise<void> {
    for (const stored of await this.changes.commit(SYSTEM, (change) => this.addMissing(change))) {
      const network = await this.takeOver(stored);
      const ignored = this.linkOf(network) && ignoredFlags(network, this.settings);
      if (ignored) log('warn', ignored);
      for (const { message, fix } of blockedBy(network.cidr, this.subnets)) log('warn', `${message} ${fix}`);
    }
  }

  async addThoseOfNewLinks(): Promise<void> {
    const { before, after } = await this.changes.commit(SYSTEM, async (change) => ({
      before: await change.db.network.count(),
      after: await this.addMissing(change),
    }));
    for (const { name, cidr, mode } of after.slice(before))
      log('warn', `${name} is on a new subnet, ${cidr}, which starts in mode ${mode}. Check it under Networks.`);
    for (const { message, fix } of after.flatMap(({ cidr }) => blockedBy(cidr, this.subnets)))
      log('warn', `${message} ${fix}`);
  }

  private async takeOver(stored: StoredNetwork): Promise<StoredNetwork> {
    const { file, network } = this.settings.takeover ?? {};
    if (network?.cidr !== stored.cidr) return stored;
    const patch = { ...network, pool: network.pool ?? stored.pool };
    const wanted = { ...stored, ...patch };
    if (isDeepStrictEqual(wanted, stored)) return stored;
    await this.update(SYSTEM, stored.id, patch).catch((error: unknown) => {
      throw error instanceof Problem
        ? new StartupError(`${file} does not suit ${stored.cidr}: ${error.message}`)
        : error;
    });
    return wanted;
  }

  async list({ limit, cursor }: PageQuery): Promise<Page<Network>> {
    const where = { id: { gt: readCursor(cursor, Id) } };
    const rows = await this.prisma.network.findMany({ where, orderBy: { id: 'asc' }, take: limit + 1 });
    const networks = rows.map(toStoredNetwork);
    return toPage(networks, limit, ({ id }) => id, await this.views.viewer(networks));
  }

  async get(id: string): Promise<Network> {
    return this.views.of(await find(this.prisma, id));
  }

  async create(actor: Actor, fields: NewNetwork): Promise<Network> {
    const draft = patched(blankNetwork(fields.cidr), fields);
    const created = await this.changes.commit(actor, async ({ db, record }) => {
      if ((await db.network.count()) >= MAX_NETWORKS)
        throw new Problem(409, `There are already ${MAX_NETWORKS} networks, which is the limit. Remove one first.`);
      await requireSound(db, draft);
      const network = toStoredNetwork(await db.network.create({ data: toColumns(draft) }));
      record('networks', null, network);
      return network;
    });
    return this.views.of(created);
  }

  async update(actor: Actor, id: string, patch: NetworkPatch): Promise<Network> {
    const updated = await this.changes.commit(actor, async (change) => {
      const { db, record } = change;
      const before = await find(db, id);
      const { id: _id, ...current } = before;
      const draft = patched(current, patch);
      if (draft.cidr !== before.cidr) this.requireUnlinked(before, 'Its subnet follows the interface');
      await requireSound(db, draft, before);
      const after = toStoredNetwork(await db.network.update({ where: { id }, data: toColumns(draft) }));
      record('networks', before, after);
      if (after.cidr !== before.cidr) await this.addMissing(change);
      return after;
    });
    return this.views.of(updated);
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async (change) => {
      const network = await find(change.db, id);
      this.requireUnlinked(network, 'Set its mode to off, or stop serving that interface');
      const far = (await subnetsOfSiblings(change.db, this.folder.nodeId)).find(({ cidr }) => cidr === network.cidr);
      if (far) {
        const where = `${network.cidr} is the network of ${far.name} on the node "${far.node}"`;
        throw new Problem(409, `${where}. Set its mode to off, or stop and forget that node.`);
      }
      await change.db.network.delete({ where: { id } });
      change.record('networks', network, null);
      change.touch('leases', [id]);
      await this.addMissing(change);
    });
  }

  async snippets(id: string, { limit, cursor }: PageQuery): Promise<Page<DhcpSnippet>> {
    const network = await find(this.prisma, id);
    const { cidr, chain, advertise, services } = network;
    const { ports, disabled } = this.settings;
    const address = (this.linkOf(network) ?? this.subnets[0])?.address ?? '';
    const ownUrl = `http://${address}${ports.http === 80 ? '' : `:${ports.http}`}`;
    const served = services.http && !disabled.includes('http');
    const httpUrl = advertise.httpUrl?.replace(/\/+$/, '') ?? (served ? ownUrl : undefined);
    const all = snippetsFor({ cidr, chain, httpUrl, tftpAddress: advertise.tftpAddress ?? address });
    const after = readCursor(cursor, DhcpSnippet.shape.server);
    return pageAfter(all, after, limit, ({ server }) => server);
  }

  private get subnets(): LinkSubnet[] {
    return subnetsOf(this.settings.links);
  }

  linkOf({ cidr }: Draft): LinkSubnet | undefined {
    return this.subnets.find((subnet) => subnet.cidr === cidr);
  }

  requireUnlinked(network: Draft, advice: string): void {
    const link = this.linkOf(network);
    if (link)
      throw new Problem(409, `${network.cidr} is the network of ${link.name}, which is being served. ${advice}.`);
  }

  /** For when this node leaves loopback. Left in place, its network would pass for one behind a relay. */
  async removeLoopback({ db, record, touch }: Change): Promise<void> {
    const row = await db.network.findUnique({ where: { cidr: LOOPBACK_SUBNET } });
    if (!row || (await subnetsOfSiblings(db, this.folder.nodeId)).some(({ cidr }) => cidr === row.cidr)) return;
    await db.network.delete({ where: { id: row.id } });
    record('networks', toStoredNetwork(row), null);
    touch('leases', [row.id]);
  }

  /** Adds each served subnet that no network is in the way of, and gives all networks. */
  async addMissing({ db, record }: Change, subnets = this.subnets): Promise<StoredNetwork[]> {
    const networks = (await db.network.findMany()).map(toStoredNetwork);
    for (const { name, cidr } of subnets) {
      if (networks.some((network) => overlaps(network.cidr, cidr))) continue;
      const start = startOf(cidr, this.settings);
      // A pool names its subnet. `--mode reserved` does not, and handing out addresses is never a side effect.
      if (start.mode === 'reserved' && this.unforeseen.has(cidr)) start.mode = 'proxy';
      const data = toColumns({ ...DEFAULT_NETWORK_SETTINGS, name, cidr, ...start });
      const network = toStoredNetwork(await db.network.create({ data }));
      record('networks', null, network);
      networks.push(network);
    }
    return networks;
  }
}

async function requireSound(db: Transaction, draft: Draft, before?: StoredNetwork): Promise<void> {
  const { cidr, router } = draft;
  const moved = cidr !== before?.cidr;
  checkDraft(draft, moved, moved ? await db.network.findMany({ where: { id: { not: before?.id } } }) : []);
  const machine = router && router !== before?.router && (await db.machine.findUnique({ where: { address: router } }));
  if (machine) throw routerIsReserved(router, nameOf(machine));
}

async function find(db: Transaction, id: string): Promise<StoredNetwork> {
  return toStoredNetwork(found(await db.network.findUnique({ where: { id } }), 'network', id));
}
