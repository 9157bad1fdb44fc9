import type { BsdpRequest } from '@bootline/bsdp';
import { LRUCache } from 'lru-cache';
import { mintBootId } from '../boot-id.ts';
import type { WorkerContext } from '../runtime/context.ts';

const MAX_TRACKED_MACS = 20_000;
/** Someone may leave the startup menu open for a while before choosing. */
const MENU_WAIT_MS = 30 * 60 * 1000;
const REMEMBERED_XIDS = 8;
const NEW_BOOTS_AT_ONCE = 5000;
const NEW_BOOTS_PER_SECOND = 200;

export interface TrackedBoot {
  id: string;
  model: string;
  test: boolean;
  lastAt: number;
  xids: number[];
  /** It has sent a SELECT, whatever came of it. */
  chose: boolean;
  /** There was nothing to offer it. */
  refused: boolean;
}

/** Tells a repeated request from a new boot, and mints the new boot's id. */
export class BootTracker {
  private readonly boots = new LRUCache<string, TrackedBoot>({ max: MAX_TRACKED_MACS });
  private allowance = NEW_BOOTS_AT_ONCE;
  private allowanceAt = 0;

  constructor(private readonly context: Pick<WorkerContext, 'config' | 'claims'>) {}

  current(mac: string, now: number): TrackedBoot | undefined {
    const boot = this.boots.get(mac);
    return boot && now - boot.lastAt < this.context.config.stallAfterMs ? boot : undefined;
  }

  /** False while new boots arrive faster than is worth recording, as under a flood of made-up addresses. */
  hasRoom(now: number): boolean {
    const earned = (Math.max(0, now - this.allowanceAt) * NEW_BOOTS_PER_SECOND) / 1000;
    this.allowance = Math.min(NEW_BOOTS_AT_ONCE, this.allowance + earned);
    this.allowanceAt = now;
    return this.allowance >= 1;
  }

  /** The boot that this request continues, if any. */
  continued(request: BsdpRequest, facts: { test: boolean; refused: boolean }, now: number): TrackedBoot | undefined {
    const boot = this.boots.get(request.mac);
    if (!boot || boot.model !== request.model || boot.test !== facts.test) return undefined;
    const patience = request.type === 'select' && !boot.chose ? MENU_WAIT_MS : this.context.config.stallAfterMs;
    if (now - boot.lastAt >= patience) return undefined;

    // Startup Disk repeats its LIST seven times, even after it has selected, and each keeps its transaction id.
    if (!boot.xids.includes(request.packet.xid)) {
      if (this.context.claims.of(boot.id)?.pastFirmware) return undefined;
      if (request.type === 'list' && (boot.chose || boot.test)) return undefined;
      if (boot.refused && !facts.refused) return undefined;
      boot.xids = [...boot.xids.slice(1 - REMEMBERED_XIDS), request.packet.xid];
    }
    boot.lastAt = now;
    return boot;
  }

  begin({ mac, model, packet }: BsdpRequest, facts: { test: boolean; refused: boolean }, now: number): TrackedBoot {
    this.allowance = Math.max(0, this.allowance - 1);
    const boot = { id: mintBootId(now), model, lastAt: now, xids: [packet.xid], chose: false, ...facts };
    this.boots.set(mac, boot);
    return boot;
  }
}
