import type { Client } from '@bootline/timeline';
import { mintBootId, startOfBoot } from '../boot-id.ts';
import { type Claim, hasStarted, programOf } from '../claim.ts';
import { clock } from '../clock.ts';
import { Allowance } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { ShelteredCache } from '../runtime/sheltered-cache.ts';
import { Admissions } from './admissions.ts';
import { endingOf, isLoop, LOOP_GAP_MS, nextInStreak, type Streak } from './restarts.ts';

const MAX_TRACKED_MACS = 20_000;
/** Someone may leave the startup menu open for a while before choosing. */
const MENU_WAIT_MS = 30 * 60 * 1000;
const REMEMBERED_XIDS = 8;
/** A boot's passes expire a day after it began, so a machine that never stops asking gets a new one before that. */
const MAX_BOOT_MS = 12 * 60 * 60 * 1000;
/** A known machine that begins boots faster than this is the flood itself, and shares the limit of strangers. */
export const VOUCHED_AT_ONCE = 20;
const VOUCHED_PER_SECOND = 0.1;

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
  /** Sums up the decision. A start that gets another is not part of a loop. */
  answer: string;
  /** Tells apart the programs that open a round in one start, such as PXE, HTTP boot and iPXE. */
  opener: string;
  /** It is a known machine, so no flood keeps it out of the history. */
  known: boolean;
}

export interface TrackedBoot extends Pick<Sign, 'answer' | 'opener' | 'known'> {
  id: string;
  /** As its first request showed it. */
  client: Client;
  lastAt: number;
  xids: number[];
  refused: boolean;
  /** It has sent a SELECT, whatever came of it. */
  chose?: true;
  tree?: Claim['tree'];
  plain?: Claim['plain'];
  given?: Claim['given'];
  /** The round in which an iPXE that cannot run our scripts was sent for our own. */
  weakIpxeXid?: number;
  /** The snapshot's, when it began. */
  revision: number;
  recorded?: boolean;
  /** Passed on to each next boot of its MAC address. */
  vouchers: Allowance;
  streak: Streak;
  /** These three are about its latest start. */
  startedAt: number;
  tookAnswer?: true;
  systemHeard?: true;
}

/** Tells a repeated request from a new boot and from a loop, and mints the new boot's id. */
export class BootTracker {
  private readonly boots = new ShelteredCache<TrackedBoot>(MAX_TRACKED_MACS, (_boot, mac) =>
    this.context.claims.known.has(mac),
  );
  private readonly admissions: Admissions;

  constructor(
    private readonly context: Pick<WorkerContext, 'config' | 'claims' | 'claim' | 'journal' | 'drops' | 'snapshot'>,
  ) {
    this.admissions = new Admissions(context);
  }

  latest(mac: string): TrackedBoot | undefined {
    return this.boots.get(mac);
  }

  /** Writes to the boot's history: at once, or later or never under a flood of made-up addresses. */
  record(boot: TrackedBoot, now: number, write: () => void): void {
    boot.recorded ||= this.admissions.admit(boot.id, now, boot.known);
    if (boot.recorded) return write();
    this.admissions.hold(boot.id, () => ((boot.recorded = true), write()), boot.chose === true);
    this.context.drops.add(
      'history-flooded',
      `${boot.client.mac} was answered, but new boots came too fast to record.`,
    );
  }

  /** The boot that this request continues, if any. */
  continued(sign: Sign, now: number): TrackedBoot | undefined {
    const { client, xid, step } = sign;
    const boot = this.boots.get(client.mac);
    if (!boot || !isSameMachine(boot.client, sign)) return undefined;
    const claim = this.context.claims.of(boot.id);
    const opensRound = step !== 'follow-up' && !boot.xids.includes(xid);
    if (step !== 'follow-up' && step !== 'select' && clock.since(startOfBoot(boot.id), now) > MAX_BOOT_MS)
      return undefined;

    if (this.isOver(boot, claim, sign, now)) {
      const streak = this.streakAfter(boot, sign, now);
      // Under other rules it may get another image, and an image that was started must keep a boot of its own.
      const same = boot.revision === this.context.snapshot.revision && !(claim && hasStarted(claim));
      if (!streak || !isLoop(streak) || !same) return undefined;
      if (claim)
        this.context.claim({ bootId: boot.id, address: claim.address, at: now, client: claim.client, afresh: true });
      Object.assign(boot, {
        chose: undefined,
        tree: undefined,
        plain: undefined,
        given: undefined,
        weakIpxeXid: undefined,
      });
      this.restart(boot, streak, now);
    } else if (opensRound && sign.opener === boot.opener && hasMoved(boot, claim)) {
      this.restart(boot, this.streakAfter(boot, sign, now) ?? firstStart(now), now);
      boot.answer = sign.answer;
    }
    if (opensRound) boot.xids = [...boot.xids.slice(1 - REMEMBERED_XIDS), xid];
    if (step === 'follow-up') boot.tookAnswer = true;
    boot.lastAt = now;
    return boot;
  }

  begin(sign: Sign, now: number): TrackedBoot {
    const { client, xid, refused, answer, opener } = sign;
    const last = this.boots.get(client.mac);
    const vouchers = last?.vouchers ?? new Allowance(VOUCHED_AT_ONCE, VOUCHED_PER_SECOND);
    const known = sign.known && vouchers.take(now);
    const streak = (last && isSameMachine(last.client, sign) && this.streakAfter(last, sign, now)) || firstStart(now);
    const { revision } = this.context.snapshot;
    const boot = {
      id: mintBootId(now),
      client,
      lastAt: now,
      xids: [xid],
      refused,
      answer,
      known,
      vouchers,
      opener,
      revision,
      streak,
      startedAt: now,
    };
    this.boots.set(client.mac, boot);
    if (this.context.snapshot.siblings.length > 0) {
      const began = { mac: client.mac, nodeId: this.context.config.nodeId };
      this.context.claim({ bootId: boot.id, address: '', at: now, began });
    }
    return boot;
  }

  private isOver(boot: TrackedBoot, claim: Claim | undefined, sign: Sign, now: number): boolean {
    const { xid, step } = sign;
    const patience = step === 'select' && !boot.chose ? MENU_WAIT_MS : this.context.config.stallAfterMs;
    // A slow download of its loader is a sign of life too.
    const fetchedAt = claim?.received && !claim.pastFirmware ? claim.at : boot.lastAt;
    if (Math.min(clock.since(boot.lastAt, now), clock.since(fetchedAt, now)) >= patience) return true;
    // Startup Disk repeats its LIST seven times, even after it has selected, and each keeps its transaction id.
    if (step === 'follow-up' || boot.xids.includes(xid)) return false;
    if (claim?.pastFirmware || hasRestarted(boot, programOf(claim), sign)) return true;
    if (step === 'list' && boot.chose) return true;
    if (boot.client.test && (step === 'list' || step === 'restart')) return true;
    return boot.refused && !sign.refused;
  }

  /** Undefined when this start has nothing to do with the one before. */
  private streakAfter(boot: TrackedBoot, { answer, client, step }: Sign, now: number): Streak | undefined {
    if (client.test || answer !== boot.answer || clock.since(boot.lastAt, now) > LOOP_GAP_MS) return undefined;
    // A Mac that lists without choosing is someone looking at Startup Disk, and a follow-up is no start.
    if (step === 'follow-up' || (step === 'list' && !boot.chose && !boot.refused && !client.watched)) return undefined;
    // A machine that we only watch, or turn away, is doing well if its own system comes up.
    if (boot.systemHeard && (client.watched || boot.refused)) return undefined;
    const ending = endingOf(
      this.context.claims.of(boot.id),
      client.firmware.startsWith('mac'),
      boot.systemHeard === true,
    );
    return ending === 'finished' ? undefined : nextInStreak(boot.streak, ending === 'served', boot.startedAt);
  }

  private restart(boot: TrackedBoot, streak: Streak, now: number): void {
    Object.assign(boot, { streak, startedAt: now, tookAnswer: undefined, systemHeard: undefined });
    if (!isLoop(streak)) return;
    const { starts, since, served } = streak;
    const detail = { type: 'restart', client: boot.client, earlier: starts - 1, since, served } as const;
    this.record(boot, now, () => this.context.journal.note(boot.id, `restart ${served}`, now, () => detail));
  }
}

const firstStart = (now: number): Streak => ({ starts: 1, since: now, served: false });

/** Asking once more is no new start, unless it had got somewhere with the last answer. */
function hasMoved(boot: TrackedBoot, claim: Claim | undefined): boolean {
  // BOOTP loaders, U-Boot and a Pi ask again for each stage of one boot.
  if (!/^(bios|uefi|mac)/.test(boot.client.firmware)) return false;
  return (boot.opener !== 'list' && boot.tookAnswer === true) || (claim?.receivedAt ?? 0) > boot.startedAt;
}

/** Some ROMs send their UUID in one round and not the next. The probe's own iPXE round may not say that it is one. */
function isSameMachine(first: Client, { client, step }: Sign): boolean {
  const otherUuid = first.uuid !== null && client.uuid !== null && first.uuid !== client.uuid;
  const otherSender = first.test !== client.test && (client.test || (step !== 'loader' && step !== 'follow-up'));
  return first.model === client.model && !otherUuid && !otherSender;
}

/** After a boot file has arrived, a new round is either the machine starting again, or that file being iPXE. */
function hasRestarted(boot: TrackedBoot, program: string | undefined, { client, step }: Sign): boolean {
  // BOOTP loaders, U-Boot and a Pi ask again for each stage of one boot.
  if (program === undefined || !/^(bios|uefi)/.test(client.firmware)) return false;
  // Where the card's own firmware is iPXE, only the file's name can tell the two apart.
  return step === 'restart' || (boot.tree === undefined && !/ipxe|snponly|\.k+pxe$/i.test(program));
}
