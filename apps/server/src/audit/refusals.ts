import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import type { Happening } from './happening.ts';

@Injectable()
export class Refusals {
  constructor(private readonly changes: ChangesService) {}

  note(actor: Actor, happening: Happening): Promise<void> {
    return this.changes.note(actor, happening);
  }
}
