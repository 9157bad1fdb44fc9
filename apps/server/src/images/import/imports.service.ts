import type { ImagePatch, ImageVersion, NewImage } from '@bootline/contract';
import { type File as FileRow, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../../auth/caller.ts';
import type { Change } from '../../changes/changes.service.ts';
import { FileHolds } from '../../files/file-holds.ts';
import { FileStore } from '../../files/file-store.ts';
import { type Arrival, FilesService } from '../../files/files.service.ts';
import { invalidField } from '../../http/problem.ts';
import { Settings } from '../../settings.ts';
import { findImage, type ImageRow, toImage } from '../image-row.ts';
import { checkKind } from '../kind-fields.ts';
import { createImage } from '../save-image.ts';
import { addCandidate } from '../versions/add-candidate.ts';
import { refuseLibraryBundle } from '../versions/version-rows.ts';
import { findWimboot } from './find-wimboot.ts';
import { importedSpec, type ImportScope } from './imported-spec.ts';
import { fieldOf, fileIdsIn, type Origin } from './origin.ts';
import { readOrigin } from './read-origin.ts';
import { type Staged, stageParts } from './stage-parts.ts';
import { Staging } from './staging.ts';

export interface ImportOptions {
  signal?: AbortSignal;
  /** Runs last in the import's transaction, so that a job and its outcome are saved together. */
  onSaved?(db: Transaction, imageId: string): Promise<void>;
}

interface Import extends ImportOptions {
  actor: Actor;
  origin: Origin;
  patch: ImagePatch;
  hasKernel: boolean;
}

/** Makes images and versions of ISOs, archives and folders. All slow work comes before the one short transaction. */
@Injectable()
export class ImportsService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly files: FilesService,
    private readonly holds: FileHolds,
    private readonly store: FileStore,
    private readonly settings: Settings,
  ) {}

  addImage(actor: Actor, origin: Origin, patch: NewImage, options: ImportOptions = {}): Promise<ImageRow> {
    if (patch.kind) throw invalidField('kind', `is recognised from the ${fieldOf(origin)}; leave it out`);
    const job = { ...options, actor, origin, patch, hasKernel: Boolean(patch.kernel) };
    return this.run(job, async (change, scope, staged) => {
      checkKind(staged.kind, patch);
      const spec = await importedSpec(scope, staged, patch);
      const image = await createImage(change, { kind: staged.kind, name: staged.name, spec }, patch);
      await options.onSaved?.(change.db, image.id);
      return image;
    });
  }

  async addVersion(
    actor: Actor,
    id: string,
    origin: Origin,
    patch: ImagePatch,
    options: ImportOptions = {},
  ): Promise<ImageVersion> {
    const before = await findImage(this.prisma, id);
    refuseLibraryBundle(before);
    const job = { ...options, actor, origin, patch, hasKernel: Boolean(patch.kernel ?? toImage(before).kernel) };
    return this.run(job, async (change, scope, staged) => {
      const image = await findImage(change.db, id);
      if (staged.kind !== image.kind) {
        throw invalidField(
          fieldOf(origin),
          `it is of the kind ${staged.kind}, and "${image.name}" is of the kind ${image.kind}; add it as a new image`,
        );
      }
      checkKind(staged.kind, patch);
      const version = await addCandidate(change, image, await importedSpec(scope, staged, patch, image));
      await options.onSaved?.(change.db, id);
      return version;
    });
  }

  private run<Result>(
    job: Import,
    save: (change: Change, scope: ImportScope, staged: Staged) => Promise<Result>,
  ): Promise<Result> {
    const { actor, origin, patch, signal } = job;
    const named = [
      patch.kernel,
      patch.file,
      ...(patch.initrds ?? []),
      ...(patch.tree ?? []).map(({ fileId }) => fileId),
    ];
    const importFrom = (rows: Map<string, FileRow>): Promise<Result> =>
      this.store.withWorkFolder(async (directory) => {
        const staging = new Staging(directory, signal);
        const staged = await this.stage(job, rows, staging);
        return this.files.addWith(actor, staging.arrivals, (change, stored) => {
          signal?.throwIfAborted();
          return save(change, { db: change.db, store: this.store, stored }, staged);
        });
      });
    return this.holds.during([...fileIdsIn(origin), ...named.filter((id) => id !== undefined)], (rows) => {
      const read = [...fileIdsIn(origin), patch.kernel, patch.file].flatMap((id) => rows.get(id ?? '') ?? []);
      return this.store.withAll(read, () => importFrom(rows));
    });
  }

  private async stage(
    { origin, hasKernel, signal }: Import,
    rows: Map<string, FileRow>,
    staging: Staging,
  ): Promise<Staged> {
    const stored = new Map([...rows].map(([id, row]) => [id, this.arrivalOf(row)]));
    const reading = await readOrigin(origin, stored, staging, signal);
    const needsWimboot = reading.recognised.kind === 'windows' && !hasKernel;
    const source = needsWimboot ? await findWimboot(this.prisma, this.store, this.settings.loaderDirs) : undefined;
    return stageParts(reading, staging, source === undefined ? undefined : { path: 'wimboot', source });
  }

  private arrivalOf({ name, sha256, size }: FileRow): Arrival {
    return { name, sha256, size: Number(size), path: this.store.pathOf(sha256) };
  }
}
