import {
  Id,
  type Machine,
  type MachinePatch,
  type MachineQuery,
  Model,
  type ModelCount,
  type NewMachine,
  type Page,
  type PageQuery,
} from '@bootline/contract';
import { type Prisma, PrismaClient, type Transaction } from '@bootline/database';
import { optionFaults } from '@bootline/dhcp';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing, containingMac } from '../common/search.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, invalidFields, Problem } from '../http/problem.ts';
import { nameOf, requireReservable } from '../leases/reservation-checks.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { owningAny, toMachine, WITH_MACS } from './machine-row.ts';

@Injectable()
export class MachinesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly settings: Settings,
    private readonly workers: WorkersService,
  ) {}

  async list({ q, mac, model, limit, cursor }: MachineQuery): Promise<Page<Machine>> {
    const rows = await this.prisma.machine.findMany({
      where: {
        id: { lt: readCursor(cursor, Id) },
        model,
        ...(mac && owningAny([mac])),
        OR: q ? searching(q) : undefined,
      },
      // Ids begin with their time of creation.
      orderBy: { id: 'desc' },
      take: limit + 1,
      include: WITH_MACS,
    });
    return toPage(rows, limit, ({ id }) => id, toMachine);
  }

  async models({ limit, cursor }: PageQuery): Promise<Page<ModelCount>> {
    const groups = await this.prisma.machine.groupBy({
      by: 'model',
      where: { model: { not: null, gt: readCursor(cursor, Model) } },
      orderBy: { model: 'asc' },
      take: limit + 1,
      _count: true,
    });
    return toPage(
      groups,
      limit,
      ({ model }) => model,
      ({ model, _count }) => ({ model: model ?? '', machines: _count }),
    );
  }

  get(id: string): Promise<Machine> {
    return find(this.prisma, id);
  }

  async create(actor: Actor, { macs, labels, ...fields }: NewMachine): Promise<Machine> {
    const { address, dhcp } = fields;
    requireSendable(dhcp);
    if (address) await this.workers.ingestLeases();
    return this.changes.commit(actor, async ({ db, record }) => {
      if (address) await requireReservable(db, { macs, address }, this.settings.links);
      const data = { ...fields, labels: distinct(labels), macs: { create: macRows(macs) } };
      const machine = toMachine(await db.machine.create({ data, include: WITH_MACS }));
      await requireDistinguishable(db, machine);
      record('machines', null, machine);
      return machine;
    });
  }

  async update(actor: Actor, id: string, { macs, labels, ...fields }: MachinePatch): Promise<Machine> {
    requireSendable(fields.dhcp);
    if (fields.address) await this.workers.ingestLeases();
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await find(db, id);
      const { address = before.address } = fields;
      const ports = macs ?? before.macs;
      if (address && (address !== before.address || ports.some((mac) => !before.macs.includes(mac)))) {
        // Its lease may still be held by a port that this change replaces.
        await requireReservable(db, { id, address, macs: ports, formerMacs: before.macs }, this.settings.links);
      }
      const data = { ...fields, labels: distinct(labels), macs: macs && { deleteMany: {}, create: macRows(macs) } };
      const after = toMachine(await db.machine.update({ where: { id }, data, include: WITH_MACS }));
      if (macs || fields.model !== undefined || fields.uuid !== undefined) await requireDistinguishable(db, after);
      record('machines', before, after);
      return after;
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      record('machines', await find(db, id), null);
      await db.machine.delete({ where: { id } });
    });
  }
}

const distinct = (values: string[] | undefined): string[] | undefined => values && [...new Set(values)];

const macRows = (macs: string[]): { mac: string }[] => [...new Set(macs)].map((mac) => ({ mac }));

function searching(text: string): Prisma.MachineWhereInput[] {
  return [
    { name: containing(text) },
    { model: containing(text) },
    { uuid: containing(text) },
    { address: containing(text) },
    { labels: { has: text } },
    { macs: { some: { mac: containingMac(text) } } },
  ];
}

async function find(db: Transaction, id: string): Promise<Machine> {
  return toMachine(found(await db.machine.findUnique({ where: { id }, include: WITH_MACS }), 'machine', id));
}

function requireSendable(dhcp: MachinePatch['dhcp'] = {}): void {
  const faults = optionFaults(dhcp).map(({ field, message }) => ({ field: `dhcp.${field}`, message }));
  if (faults.length > 0) throw invalidFields(faults);
}

const differ = (a: string | null, b: string | null): boolean => !!a && !!b && a.toLowerCase() !== b.toLowerCase();

/** Machines may share an adapter, but only if a request shows which of them is asking. */
async function requireDistinguishable(db: Transaction, machine: Machine): Promise<void> {
  const others = await db.machine.findMany({
    where: { id: { not: machine.id }, ...owningAny(machine.macs) },
    include: WITH_MACS,
  });
  const twin = others
    .map(toMachine)
    .find(({ model, uuid }) => !differ(model, machine.model) && !differ(uuid, machine.uuid));
  if (!twin) return;
  const mac = twin.macs.find((shared) => machine.macs.includes(shared));
  throw new Problem(
    409,
    `${mac} already belongs to ${nameOf(twin)}. ` +
      'Edit that one; or, if two machines share an adapter, give each its own model or UUID.',
  );
}
