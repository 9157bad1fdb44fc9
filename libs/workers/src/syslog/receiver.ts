import { LRUCache } from 'lru-cache';
import { startOfBoot } from '../boot-id.ts';
import { clock } from '../clock.ts';
import type { Link } from '../config.ts';
import { placeOf } from '../place.ts';
import { Rate } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { BootLog } from './boot-log.ts';
import { parseSyslog } from './parse.ts';

export const MAX_LOGGING_BOOTS = 2000;
export const MAX_LOG_AGE_MS = 4 * 60 * 60 * 1000;
/** A kernel's whole buffer comes at once when an installer's logger starts. */
export const LINES_PER_SECOND = 2000;
const ALL_LINES_PER_SECOND = 20_000;

type Context = Pick<WorkerContext, 'config' | 'snapshot' | 'claims' | 'journal' | 'drops'>;

/** Gives each message to the boot that holds its sender's address. */
export class SyslogReceiver {
  private readonly boots = new LRUCache<string, { log: BootLog; rate: Rate }>({ max: MAX_LOGGING_BOOTS });
  private readonly attachedAt = new LRUCache<string, number>({ max: MAX_LOGGING_BOOTS });
  private readonly rate = new Rate(ALL_LINES_PER_SECOND);

  constructor(private readonly context: Context) {}

  /** Undefined for a stranger, who is counted. */
  bootAt(link: Link, address: string, now: number): string | undefined {
    const { claims, drops } = this.context;
    let claim = claims.at(address, now);
    if (claim) this.attachedAt.set(address, now);
    // An install can outlast its claim. Its lines still count, unless the address has gone to another machine.
    else claim = claims.at(address, this.attachedAt.get(address) ?? now);

    const { mode, services } = placeOf(this.context, link, address).network;
    const heard = mode !== 'watch' && services.syslog;
    if (claim && heard && clock.since(startOfBoot(claim.bootId), now) < MAX_LOG_AGE_MS) return claim.bootId;
    drops.add('syslog-stranger', `${address} sent its log, and is not in a boot whose log is kept.`);
    return undefined;
  }

  /** The result lets a connection be closed or paused. */
  receive(link: Link, address: string, bytes: Buffer, now: number): 'taken' | 'stranger' | 'too-fast' {
    const bootId = this.bootAt(link, address, now);
    if (!bootId) return 'stranger';
    let boot = this.boots.get(bootId);
    if (!boot) {
      boot = { log: new BootLog(this.context.journal, bootId), rate: new Rate(LINES_PER_SECOND) };
      this.boots.set(bootId, boot);
    }
    if (!boot.rate.admits(now) || !this.rate.admits(now)) {
      this.context.drops.add('syslog-flood', `${address} sent log lines faster than they are read.`);
      return 'too-fast';
    }
    const line = parseSyslog(bytes);
    if (line) boot.log.add({ type: 'syslog', address, ...line }, now);
    return 'taken';
  }
}
