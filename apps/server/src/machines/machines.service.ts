import {
  type BulkEdit,
  Label,
  type LabelCount,
  type Machine,
  type MachinePatch,
  type MachineQuery,
  Model,
  type ModelCount,
  type NewMachine,
  type Page,
  type PageQuery,
} from '@bootline/contract';
import { Prisma, PrismaClient, type Transaction } from '@bootline/database';
import { optionFaults } from '@bootline/dhcp';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { invalidFields } from '../http/problem.ts';
import { requireReservable } from '../leases/reservation-checks.ts';
import { toStoredBmc } from '../power/bmc-settings.ts';
import { Vault } from '../secrets/vault.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { armingColumns } from './arming.ts';
import { createInBulk } from './bulk-create.ts';
import { editInBulk } from './bulk-edit.ts';
import { losesTrait, present, presenterOf, requireDistinguishable } from './clashes.ts';
import { bmcOf, findMachine, type MachineRow, macsOf, toAudited, WITH_MACS } from './machine-row.ts';
import { searchMachines } from './machine-search.ts';
import { mergeMachines } from './merge.ts';
import { modelNameOf } from './model-names.ts';
import { requireEditable, requireUnowned } from './ownership.ts';

@Injectable()
export class MachinesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly settings: Settings,
    private readonly workers: WorkersService,
    private readonly vault: Vault,
  ) {}

  async list(query: MachineQuery): Promise<Page<Machine>> {
    const rows = await searchMachines(this.prisma, query);
    return toPage(rows, query.limit, ({ id }) => id, await presenterOf(this.prisma, rows));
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
      ({ model, _count }) => ({ model: model ?? '', modelName: modelNameOf(model), machines: _count }),
    );
  }

  async labels({ limit, cursor }: PageQuery): Promise<Page<LabelCount>> {
    const counts = await this.prisma.$queryRaw<LabelCount[]>`
      SELECT label, count(*)::int AS machines FROM machines, unnest(labels) label
      WHERE label > ${readCursor(cursor, Label) ?? ''} GROUP BY label ORDER BY label LIMIT ${limit + 1}::int`;
    return toPage(
      counts,
      limit,
      ({ label }) => label,
      (count) => count,
    );
  }

  async get(id: string): Promise<Machine> {
    return present(this.prisma, await findMachine(this.prisma, id));
  }

  async create(actor: Actor, { macs, ...fields }: NewMachine): Promise<Machine> {
    const { address, dhcp } = fields;
    requireSendable(dhcp);
    if (address) await this.workers.ingestLeases();
    return this.changes.commit(actor, async ({ db, record }) => {
      if (address) await requireReservable(db, { macs, address }, this.settings.links);
      const data = { ...(await this.toColumns(db, fields)), macs: { create: macRows(macs) } };
      const machine = await db.machine.create({ data, include: WITH_MACS });
      await requireDistinguishable(db, machine);
      record('machines', null, toAudited(machine));
      return present(db, machine);
    });
  }

  async update(actor: Actor, id: string, { macs, ...fields }: MachinePatch): Promise<Machine> {
    requireSendable(fields.dhcp);
    if (fields.address) await this.workers.ingestLeases();
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await findMachine(db, id);
      requireEditable(before, { macs, ...fields });
      const { address = before.address } = fields;
      const formerMacs = macsOf(before);
      const gainsPort = macs?.some((mac) => !formerMacs.includes(mac)) ?? false;
      if (address && (address !== before.address || gainsPort)) {
        // Its lease may still be held by a port that this change replaces.
        await requireReservable(db, { id, address, macs: macs ?? formerMacs, formerMacs }, this.settings.links);
      }
      const columns = await this.toColumns(db, fields, before);
      const data = { ...columns, macs: macs && { deleteMany: {}, create: macRows(macs) } };
      const after = await db.machine.update({ where: { id }, data, include: WITH_MACS });
      if (gainsPort || losesTrait(before, after)) await requireDistinguishable(db, after);
      record('machines', toAudited(before), toAudited(after));
      return present(db, after);
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const machine = await findMachine(db, id);
      requireUnowned(machine);
      record('machines', toAudited(machine), null);
      await db.machine.delete({ where: { id } });
    });
  }

  async createMany(actor: Actor, items: NewMachine[]): Promise<{ items: Machine[] }> {
    if (items.some(({ address }) => address)) await this.workers.ingestLeases();
    return this.changes.commit(actor, async (change) => {
      const rows = await createInBulk(change, items, this.settings.links, (fields) => {
        requireSendable(fields.dhcp);
        return this.toColumns(change.db, fields);
      });
      return { items: rows.map(await presenterOf(change.db, rows)) };
    });
  }

  editMany(actor: Actor, edit: BulkEdit): Promise<{ changed: number }> {
    return this.changes.commit(actor, async (change) => ({ changed: await editInBulk(change, edit) }));
  }

  merge(actor: Actor, id: string, otherId: string): Promise<Machine> {
    return this.changes.commit(actor, async (change) =>
      present(change.db, await mergeMachines(change, id, otherId, this.settings.links)),
    );
  }

  private async toColumns(
    db: Transaction,
    { labels, bmc, bootOnce, bootOnceExpiresAt, installedAt, netboot, ...plain }: Omit<MachinePatch, 'macs'>,
    before?: MachineRow,
  ): Promise<Prisma.MachineCreateManyInput> {
    return {
      ...plain,
      ...(await armingColumns(db, before ? [before] : [], { bootOnce, bootOnceExpiresAt, installedAt })),
      netboot: netboot === null ? Prisma.DbNull : undefined,
      labels: labels && [...new Set(labels)],
      bmc: bmc === null ? Prisma.DbNull : bmc && toStoredBmc(bmc, before ? bmcOf(before) : null, this.vault),
    };
  }
}

const macRows = (macs: string[]): { mac: string }[] => [...new Set(macs)].map((mac) => ({ mac }));

function requireSendable(dhcp: MachinePatch['dhcp'] = {}): void {
  const faults = optionFaults(dhcp).map(({ field, message }) => ({ field: `dhcp.${field}`, message }));
  if (faults.length > 0) throw invalidFields(faults);
}
