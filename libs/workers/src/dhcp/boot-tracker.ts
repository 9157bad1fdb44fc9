import type { Client } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';
import { mintBootId } from '../boot-id.ts';
import type { Claim } from '../claims.ts';
import type { WorkerContext } from '../runtime/context.ts';

const MAX_TRACKED_MACS = 20_000;
/** Someone may leave the startup menu open for a while before choosing. */
const MENU_WAIT_MS = 30 * 60 * 1000;
const REMEMBERED_XIDS = 8;
const NEW_BOOTS_AT_ONCE = 5000;
const NEW_BOOTS_PER_SECOND = 200;

/**
 * What a request can mean for a boot. `restart` is a firmware's DISCOVER, `loader` is iPXE's,
 * and `follow-up` is any later message of the same round.
 */
export type Step = 'restart' | 'loader' | 'follow-up' | 'list' | 'select';

export interface Sign {
  client: Client;
  xid: number;
  step: Step;
  /** There is nothing to offer it. */
  refused: boolean;
}

export interface TrackedBoot {
  id: string;
  /** As its first request showed it. */
  client: Client;
  lastAt: number;
  xids: number[];
  refused: boolean;
  /** It has sent a SELECT, whatever came of it. */
  chose?: true;
  tree?: Claim['tree'];
  given?: Claim['given'];
  /** The round in which an iPXE that cannot run our scripts was sent for our own. */
  weakIpxeXid?: number;
}

/** Tells a repeated request from a new boot, and mints the new boot's id. */
export class BootTracker {
  private readonly boots = new LRUCache<string, TrackedBoot>({ max: MAX_TRACKED_MACS });
  private allowance = NEW_BOOTS_AT_ONCE;
  private allowanceAt = 0;

  constructor(private readonly context: Pick<WorkerContext, 'config' | 'claims'>) {}

  latest(mac: string): TrackedBoot | undefined {
    return this.boots.get(mac);
  }

  /** False while new boots arrive faster than is worth recording, as under a flood of made-up addresses. */
  hasRoom(now: number): boolean {
    const earned = (Math.max(0, now - this.allowanceAt) * NEW_BOOTS_PER_SECOND) / 1000;
    this.allowance = Math.min(NEW_BOOTS_AT_ONCE, this.allowance + earned);
    this.allowanceAt = now;
    return this.allowance >= 1;
  }

  /** The boot that this request continues, if any. */
  continued(sign: Sign, now: number): TrackedBoot | undefined {
    const { client, xid, step } = sign;
    const boot = this.boots.get(client.mac);
    if (!boot || !isSameMachine(boot.client, sign)) return undefined;
    const patience = step === 'select' && !boot.chose ? MENU_WAIT_MS : this.context.config.stallAfterMs;
    const claim = this.context.claims.of(boot.id);
    // A slow download of its loader is a sign of life too.
    const heardAt = Math.max(boot.lastAt, claim?.received && !claim.pastFirmware ? claim.at : 0);
    if (now - heardAt >= patience) return undefined;

    // Startup Disk repeats its LIST seven times, even after it has selected, and each keeps its transaction id.
    if (step !== 'follow-up' && !boot.xids.includes(xid)) {
      if (claim?.pastFirmware || hasRestarted(boot, programOf(claim), sign)) return undefined;
      if (step === 'list' && boot.chose) return undefined;
      if (boot.client.test && (step === 'list' || step === 'restart')) return undefined;
      if (boot.refused && !sign.refused) return undefined;
      boot.xids = [...boot.xids.slice(1 - REMEMBERED_XIDS), xid];
    }
    boot.lastAt = now;
    return boot;
  }

  begin({ client, xid, refused }: Sign, now: number): TrackedBoot {
    this.allowance = Math.max(0, this.allowance - 1);
    const boot = { id: mintBootId(now), client, lastAt: now, xids: [xid], refused };
    this.boots.set(client.mac, boot);
    return boot;
  }
}

/** Some ROMs send their UUID in one round and not the next. The probe's own iPXE round may not say that it is one. */
function isSameMachine(first: Client, { client, step }: Sign): boolean {
  const otherUuid = first.uuid !== null && client.uuid !== null && first.uuid !== client.uuid;
  const otherSender = first.test !== client.test && (client.test || (step !== 'loader' && step !== 'follow-up'));
  return first.model === client.model && !otherUuid && !otherSender;
}

/** The boot file that this boot has received, if its image is one. */
export function programOf(claim: Claim | undefined): string | undefined {
  return Object.entries(claim?.received ?? {}).find(([, part]) => part === 'program')?.[0];
}

/** After a boot file has arrived, a new round is either the machine starting again, or that file being iPXE. */
function hasRestarted(boot: TrackedBoot, program: string | undefined, { client, step }: Sign): boolean {
  // BOOTP loaders, U-Boot and a Pi ask again for each stage of one boot.
  if (program === undefined || !/^(bios|uefi)/.test(client.firmware)) return false;
  // Where the card's own firmware is iPXE, only the file's name can tell the two apart.
  return step === 'restart' || (boot.tree === undefined && !/ipxe|snponly|\.k+pxe$/i.test(program));
}
