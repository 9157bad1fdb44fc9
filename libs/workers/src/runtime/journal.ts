import type { BootEvent, EventDetail } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';

/** Progress is written about 100 times a second in all, however many transfers run. */
const SAMPLE_MS_PER_EVENT = 10;
const MAX_OPEN_BOOTS = 20_000;
export const MAX_EVENTS_PER_BOOT = 200;
const MIN_SAMPLE_MS = 250;
const MAX_SAMPLE_MS = 60_000;
/** With this many events waiting, counts are written together and seldom, or a flood of repeats is a flood of writes. */
const CROWD = 50;
const CROWDED_RECOUNT_MS = 2000;

/** Gathers each boot's events for the spool. A repeat raises a count, and progress is written only now and then. */
export class Journal {
  /** Null stands for an event that never repeats, so that its detail need not be kept. */
  private readonly boots = new LRUCache<string, Map<string, BootEvent | null>>({ max: MAX_OPEN_BOOTS });
  private readonly dueAt = new Map<BootEvent, number>();
  private sequence = 0;

  constructor(
    private readonly stream: string,
    private readonly onDirty: () => void,
    /** How late progress may be in a crowd. Much later, and a running transfer would be judged as stalled. */
    private readonly crowdedSampleMs = MIN_SAMPLE_MS,
  ) {}

  get idle(): boolean {
    return this.dueAt.size === 0;
  }

  find<Detail extends EventDetail>(bootId: string, key: string): BootEvent<Detail> | undefined {
    return (this.boots.get(bootId)?.get(key) ?? undefined) as BootEvent<Detail> | undefined;
  }

  /** What is due is still written. */
  forget(bootId: string): void {
    this.boots.delete(bootId);
  }

  sizeOf(bootId: string): number {
    return this.boots.get(bootId)?.size ?? 0;
  }

  /** Undefined when the boot already has as many events as it may. */
  add<Detail extends EventDetail>(
    bootId: string,
    key: string,
    detail: Detail,
    now: number,
  ): BootEvent<Detail> | undefined {
    let events = this.boots.get(bootId);
    if (!events) this.boots.set(bootId, (events = new Map()));
    if (events.size >= MAX_EVENTS_PER_BOOT) return undefined;
    const event = this.mint(bootId, detail, now);
    events.set(key, event);
    this.writeSoon(event);
    return event;
  }

  /** An event that is not written yet, and does not count towards its boot's limit: the caller keeps one of its own. */
  mint<Detail extends EventDetail>(bootId: string, detail: Detail, now: number): BootEvent<Detail> {
    const id = `${this.stream}-${(this.sequence++).toString(36).padStart(8, '0')}`;
    return { id, bootId, revision: 0, at: now, lastAt: now, count: 1, detail };
  }

  /** Adds the event, or counts one more of it. */
  note(bootId: string, key: string, now: number, detail: () => EventDetail): void {
    const event = this.find(bootId, key);
    if (!event) return void this.add(bootId, key, detail(), now);
    event.count++;
    if (this.dueAt.size < CROWD) return this.advance(event, now);
    event.lastAt = now;
    this.writeBy(event, Math.ceil(now / CROWDED_RECOUNT_MS) * CROWDED_RECOUNT_MS);
  }

  noteOnce(bootId: string, key: string, now: number, detail: () => EventDetail): void {
    if (this.boots.get(bootId)?.has(key)) return;
    if (this.add(bootId, key, detail(), now)) this.boots.get(bootId)?.set(key, null);
  }

  /** The older the event, the less often it is written: a Mac reads its root image for weeks. */
  advance(event: BootEvent, now: number): void {
    event.lastAt = now;
    if (this.dueAt.has(event)) return;
    this.dueAt.set(event, now + Math.max(this.sampleMs(event, now), MIN_SAMPLE_MS));
    this.onDirty();
  }

  private sampleMs({ detail, at }: BootEvent, now: number): number {
    if (detail.type !== 'transfer') return MIN_SAMPLE_MS;
    if (detail.outcome === 'complete') return Math.min((now - at) / 10, MAX_SAMPLE_MS);
    return Math.min(this.dueAt.size * SAMPLE_MS_PER_EVENT, this.crowdedSampleMs);
  }

  writeSoon(event: BootEvent): void {
    this.writeBy(event, 0);
  }

  writeBy(event: BootEvent, time: number): void {
    this.dueAt.set(event, Math.min(time, this.dueAt.get(event) ?? time));
    this.onDirty();
  }

  takeDue(now: number): BootEvent[] {
    const due: BootEvent[] = [];
    for (const [event, at] of this.dueAt) {
      // Nothing is put off for longer, unless the clock has gone back since.
      if (at > now && at <= now + MAX_SAMPLE_MS) continue;
      this.dueAt.delete(event);
      event.revision++;
      due.push(event);
    }
    return due;
  }
}
