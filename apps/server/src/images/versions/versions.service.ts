import type { Image, ImageVersion, NewVersion, Page, PageQuery, VersionPatch } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { clock } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../../auth/caller.ts';
import { ChangesService } from '../../changes/changes.service.ts';
import { FileStore } from '../../files/file-store.ts';
import { readCursor, toPage } from '../../http/paging.ts';
import { invalidField, Problem } from '../../http/problem.ts';
import { editedSpec } from '../build-spec.ts';
import { listOf, nameMachines } from '../dependants.ts';
import { findImage, type ImageRow } from '../image-row.ts';
import { ImportsService } from '../import/imports.service.ts';
import { originOf } from '../import/origin.ts';
import { checkKind } from '../kind-fields.ts';
import { addCandidate } from './add-candidate.ts';
import { dropVersions, findVersion, refuseLibraryBundle } from './version-rows.ts';
import { recordVersion, versionPresenter } from './version-views.ts';

const CURSOR = z.int32();
/** An installer may work this long between two reads of its ISO. */
const MID_BOOT_MS = 3_600_000;

@Injectable()
export class VersionsService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly store: FileStore,
    private readonly imports: ImportsService,
  ) {}

  async list(id: string, { limit, cursor }: PageQuery): Promise<Page<ImageVersion>> {
    const image = await findImage(this.prisma, id);
    const before = readCursor(cursor, CURSOR);
    const rows = await this.prisma.imageVersion.findMany({
      where: {
        imageId: id,
        ...(before && { number: { lt: before } }),
        ...(image.libraryRoot !== null && { currentOf: { id } }),
      },
      orderBy: { number: 'desc' },
      take: limit + 1,
    });
    return toPage(rows, limit, ({ number }) => number, await versionPresenter(this.prisma, image));
  }

  async add(actor: Actor, id: string, request: NewVersion): Promise<ImageVersion> {
    const origin = originOf(request);
    if (origin) return this.imports.addVersion(actor, id, origin, request);
    await this.store.bring(request.kernel, request.file);
    return this.changes.commit(actor, async (change) => {
      const image = await findImage(change.db, id);
      refuseLibraryBundle(image);
      checkKind(image.kind as Image['kind'], request);
      const spec = await editedSpec(change.db, this.store, image, request);
      if (!spec)
        throw invalidField('body', 'nothing differs from the current version; give a source, a folder or an edit');
      return addCandidate(change, image, spec);
    });
  }

  /** A machine tries one version of an image at a time, so it leaves any other's trial. */
  setTrial(actor: Actor, id: string, number: number, { trialMachineIds }: VersionPatch): Promise<ImageVersion> {
    return this.changes.commit(actor, async (change) => {
      const { db } = change;
      const image = await findImage(db, id);
      const row = await findVersion(db, image, number);
      const before = (await versionPresenter(db, image))(row);
      if (trialMachineIds.length > 0) checkTriable(image, before);
      await checkMachines(db, trialMachineIds);

      const wanted = new Set(trialMachineIds);
      const had = new Set(before.trial.map((machine) => machine.id));
      const moved = [...wanted, ...had].filter((machineId) => wanted.has(machineId) !== had.has(machineId));
      await db.trial.deleteMany({ where: { imageId: id, machineId: { in: moved } } });
      const added = moved.filter((machineId) => wanted.has(machineId));
      await db.trial.createMany({ data: added.map((machineId) => ({ imageId: id, machineId, version: number })) });
      change.touch('machines', moved);

      const after = (await versionPresenter(db, image))(row);
      recordVersion(change, image, before, after);
      return after;
    });
  }

  remove(actor: Actor, id: string, number: number): Promise<void> {
    return this.changes.commit(actor, async (change) => {
      const { db } = change;
      const image = await findImage(db, id);
      const version = (await versionPresenter(db, image))(await findVersion(db, image, number));
      await checkRemovable(db, image, version);
      await dropVersions(db, { imageId: id, number });
      if (image.previousVersion === number) await db.image.update({ where: { id }, data: { previousVersion: null } });
      recordVersion(change, image, version, null);
    });
  }
}

function checkTriable({ name }: ImageRow, { number, current, problems }: ImageVersion): void {
  if (current) throw new Problem(409, `Version ${number} of "${name}" is current, so everybody has it. Try another.`);
  const error = problems.find(({ severity }) => severity === 'error');
  if (error) throw new Problem(409, `Version ${number} of "${name}" cannot be booted. ${error.message}`);
}

async function checkMachines(db: Transaction, ids: string[]): Promise<void> {
  const known = new Set(
    (await db.machine.findMany({ where: { id: { in: ids } }, select: { id: true } })).map(({ id }) => id),
  );
  const index = ids.findIndex((id) => !known.has(id));
  if (index < 0) return;
  throw invalidField(
    `trialMachineIds.${index}`,
    `there is no machine with the id "${ids[index]}"; take it from GET /machines`,
  );
}

async function checkRemovable(
  db: Transaction,
  { id, name }: ImageRow,
  { number, current }: ImageVersion,
): Promise<void> {
  const what = `version ${number} of "${name}"`;
  if (current) throw new Problem(409, `Machines boot ${what}. Make another version current first.`);
  const trying = await nameMachines(db, { trials: { some: { imageId: id, version: number } } });
  if (trying) throw new Problem(409, `These machines are trying ${what}: ${trying}. End the trial first.`);
  const booting = await db.boot.groupBy({
    by: 'mac',
    where: {
      imageId: id,
      imageVersion: number,
      test: false,
      lastEventAt: { gt: new Date(clock.surelyAgo(MID_BOOT_MS)) },
    },
  });
  if (booting.length === 0) return;
  const macs = listOf(
    booting.map(({ mac }) => mac),
    booting.length,
  );
  throw new Problem(
    409,
    `These machines may still be booting ${what}: ${macs}. Wait until they have been quiet for an hour.`,
  );
}
