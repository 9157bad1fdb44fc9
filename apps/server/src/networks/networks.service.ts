import { Id, type Network, type NetworkPatch, type Page, type PageQuery } from '@bootline/contract';
import { type Network as NetworkRow, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { type Actor, SYSTEM } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found } from '../http/problem.ts';
import { Settings } from '../settings.ts';

@Injectable()
export class NetworksService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
  ) {}

  /** Each subnet of a served interface is a network. One that is already known keeps its stored mode. */
  addThoseOfLinks(): Promise<void> {
    const { links, mode = 'proxy' } = this.settings;
    return this.changes.commit(SYSTEM, async ({ db, record }) => {
      const data = links.flatMap(({ name, addresses }) => addresses.map(({ cidr }) => ({ name, cidr, mode })));
      for (const row of await db.network.createManyAndReturn({ data, skipDuplicates: true })) {
        record('networks', null, toNetwork(row));
      }
    });
  }

  async list({ limit, cursor }: PageQuery): Promise<Page<Network>> {
    const where = { id: { gt: readCursor(cursor, Id) } };
    const rows = await this.prisma.network.findMany({ where, orderBy: { id: 'asc' }, take: limit + 1 });
    return toPage(rows, limit, ({ id }) => id, toNetwork);
  }

  get(id: string): Promise<Network> {
    return find(this.prisma, id);
  }

  update(actor: Actor, id: string, patch: NetworkPatch): Promise<Network> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await find(db, id);
      const after = toNetwork(await db.network.update({ where: { id }, data: patch }));
      record('networks', before, after);
      return after;
    });
  }
}

function toNetwork({ id, name, cidr, mode }: NetworkRow): Network {
  return { id, name, cidr, mode: mode as Network['mode'] };
}

async function find(db: Transaction, id: string): Promise<Network> {
  return toNetwork(found(await db.network.findUnique({ where: { id } }), 'network', id));
}
