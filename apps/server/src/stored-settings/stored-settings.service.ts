import type { StoredSettings, StoredSettingsPatch } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';

const id = 'settings';
const DEFAULTS: StoredSettings = { bootRetentionDays: 90 };

@Injectable()
export class StoredSettingsService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  get(): Promise<StoredSettings> {
    return readStoredSettings(this.prisma);
  }

  update(actor: Actor, patch: StoredSettingsPatch): Promise<StoredSettings> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await readStoredSettings(db);
      const values = { ...before, ...patch };
      await db.storedSettings.upsert({ where: { id }, create: { id, values }, update: { values } });
      record('settings', { id, ...before }, { id, ...values });
      return values;
    });
  }
}

export async function readStoredSettings(db: Transaction): Promise<StoredSettings> {
  const row = await db.storedSettings.findUnique({ where: { id } });
  return { ...DEFAULTS, ...(row?.values as StoredSettingsPatch | undefined) };
}
