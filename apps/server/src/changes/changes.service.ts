import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { appendEntries } from '../audit/append.ts';
import { authorOf, type Happening } from '../audit/happening.ts';
import { markAudited } from '../audit/request-scope.ts';
import type { Actor } from '../auth/caller.ts';
import { Announcements } from '../common/announcements.ts';
import { underConditions } from '../http/conditions.ts';
import { readMachines } from '../impact/fleet.ts';
import { measureImpact } from '../impact/measure-impact.ts';
import { Previewed } from '../impact/previewed.ts';
import { Settings } from '../settings.ts';
import { Declarations, raiseRowVersions } from './declarations.ts';
import type { Resource } from './resources.ts';
import { advanceHead, logRevision } from './revision-log.ts';
import { rolledBack } from './rolled-back.ts';
import { SnapshotService } from './snapshot.service.ts';

export interface Change {
  db: Transaction;
  /** Declares a write by how the API shows the object before and after. Null means that it did not, or does not, exist. */
  record<Shown extends { id: string }>(resource: Resource, before: Shown | null, after: Shown | null): void;
  /** Declares a write that needs no audit entry of its own, such as the rules that moved down for another. */
  touch(resource: Resource, ids: string[], how?: { versioned: true }): void;
  /** Declares what has no before and after, such as a sign-in. It changes nothing that is served. */
  note(happening: Happening): void;
}

/** For a change that may outlast the database's usual limit, in milliseconds. */
interface Limits {
  timeout: number;
}

/** The one way to change what is served. A service writes and declares; the rest happens here, in its transaction. */
@Injectable()
export class ChangesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly snapshot: SnapshotService,
    private readonly announcements: Announcements,
  ) {}

  /** When this resolves, the next packet already obeys the change. A dry run never resolves: it throws `Previewed`. */
  commit<Result>(actor: Actor, work: (change: Change) => Promise<Result>, limits?: Limits): Promise<Result> {
    markAudited();
    return actor.dryRun ? this.preview(actor, work, limits) : this.save(actor, work, limits);
  }

  /** An audit entry by itself, for what writes no row. It has happened, so no condition of the request applies. */
  note(actor: Actor, happening: Happening): Promise<void> {
    return this.commit(authorOf(actor), (change) => Promise.resolve(change.note(happening)));
  }

  private async preview(actor: Actor, work: (change: Change) => Promise<unknown>, limits?: Limits): Promise<never> {
    const rehearsal = await this.snapshot.inTurn(() =>
      rolledBack(
        this.prisma,
        async (db) => {
          await this.snapshot.lockAndCatchUp(db);
          const declared = new Declarations();
          await underConditions(actor, declared.changeIn(db), work);
          return {
            before: this.snapshot.current.copy(),
            edits: await this.snapshot.readEdits(db, declared.touched),
            editedMachines: await readMachines(db, [...(declared.touched.get('machines') ?? [])]),
          };
        },
        limits,
      ),
    );
    // Outside the queue, so that a real change, such as the brake, does not wait for it.
    throw new Previewed(await measureImpact(this.prisma, rehearsal));
  }

  private save<Result>(actor: Actor, work: (change: Change) => Promise<Result>, limits?: Limits): Promise<Result> {
    return this.snapshot.inTurn(async () => {
      const declared = new Declarations();
      const { result, made } = await this.prisma.$transaction(async (db) => {
        const before = await this.snapshot.lockAndCatchUp(db);
        const result = await underConditions(actor, declared.changeIn(db), work);
        await appendEntries(db, actor, declared.entries);
        if (declared.touched.size === 0) return { result };
        const head = await advanceHead(db, before);
        if (this.settings.databaseUrl) await logRevision(db, before, declared.touched);
        await raiseRowVersions(db, declared);
        return { result, made: { head, edits: await this.snapshot.readEdits(db, declared.touched) } };
      }, limits);
      if (made) await this.snapshot.apply(made.head, made.edits);
      for (const resource of declared.touched.keys()) this.announcements.emit('change', resource, 'logged');
      if (declared.entries.length > 0) this.announcements.emit('change', 'audit');
      return result;
    });
  }
}
