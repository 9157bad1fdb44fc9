import { type Boot, BootState } from '@bootline/contract';
import { type BootEvent, eventsOfType } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';
import { Distribution, family, type Family, Tally } from './tally.ts';

const MAX_REMEMBERED = 20_000;
const DURATION_BOUNDS = [0.5, 1, 2.5, 5, 10, 20, 30, 60, 120, 300, 600];
const PROTOCOLS = [{ protocol: 'tftp' }, { protocol: 'http' }];
const NOTHING_YET = { revision: -1, bytes: 0, retransmissions: 0, ended: 0 };

const isGood = (state: string | undefined): boolean => state === 'served' || state === 'booted';

/** Adds up boots and their transfers. Every label is one of our own words, never a machine's. */
export class BootCounts {
  private started = 0;
  private readonly outcomes = new Tally(BootState.options.filter(isGood).map((state) => ({ state, cause: 'none' })));
  private readonly durations = new Distribution(DURATION_BOUNDS);
  private readonly transfers = new Tally(PROTOCOLS.map((labels) => ({ ...labels, outcome: 'complete' })));
  private readonly bytes = new Tally(PROTOCOLS);
  private readonly retransmissions = new Tally([{}]);
  /** An event holds totals and comes again as it advances, so only the difference counts. */
  private readonly counted = new LRUCache<string, typeof NOTHING_YET>({ max: MAX_REMEMBERED });

  noteBoot({ state, cause, startedAt, lastEventAt }: Boot, earlierState: string | undefined): void {
    if (earlierState === undefined) this.started++;
    if (state === earlierState || state === 'active') return;
    this.outcomes.add({ state, cause: cause?.code ?? 'none' });
    if (isGood(state) && !isGood(earlierState))
      this.durations.observe((Date.parse(lastEventAt) - Date.parse(startedAt)) / 1000);
  }

  noteEvents(events: BootEvent[]): void {
    for (const { id, revision, count, detail } of eventsOfType(events, 'transfer')) {
      const { protocol, outcome } = detail;
      const before = this.counted.get(id) ?? NOTHING_YET;
      if (revision <= before.revision) continue;
      const bytes = Math.max(before.bytes, detail.bytes);
      const retransmissions = Math.max(before.retransmissions, detail.retransmissions);
      const ended = outcome === 'running' ? before.ended : Math.max(before.ended, count);
      this.counted.set(id, { revision, bytes, retransmissions, ended });
      this.bytes.add({ protocol }, bytes - before.bytes);
      this.retransmissions.add({}, retransmissions - before.retransmissions);
      if (ended > before.ended) this.transfers.add({ protocol, outcome }, ended - before.ended);
    }
  }

  get families(): Family[] {
    return [
      family('counter', 'boots_started_total', 'Boots that began.', [{ labels: {}, value: this.started }]),
      family('counter', 'boots_total', 'Times that a boot reached a state other than active.', this.outcomes.values),
      this.durations.toFamily('boot_duration_seconds', "From a good boot's first packet until it was served."),
      family('counter', 'transfers_total', "Requests for a boot's files that ended.", this.transfers.values),
      family('counter', 'transfer_bytes_total', 'Bytes of files sent to booting machines.', this.bytes.values),
      family('counter', 'tftp_retransmissions_total', 'TFTP packets sent again.', this.retransmissions.values),
    ];
  }
}
