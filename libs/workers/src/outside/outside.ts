import type { OutsideWord } from '@bootline/policy';
import { LRUCache } from 'lru-cache';
import type { OutsideConfig } from '../config.ts';
import { pybootdApi } from '../pybootd/pybootd-api.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Drops } from '../runtime/drops.ts';
import { type SmeeContext, smeeWord } from '../smee/word.ts';
import { bsdpyApi } from './bsdpy-api.ts';
import { consult } from './consult.ts';
import type { Asker, OutsideApi } from './outside-api.ts';
import { pixiecoreApi } from './pixiecore-api.ts';

export const MAX_IN_FLIGHT = 2048;
/** Of one machine's packets, the latest this many wait. */
export const MAX_PARKED_PER_KEY = 8;
const MAX_ANSWERS = 20_000;
const MAX_CACHE_BYTES = 32 * 2 ** 20;
/** A machine that someone has just added to the API should not have to wait for the cache. */
const KEEP_NOTHING_MS = 30_000;
/** Long enough that a machine's repeats do not hammer a service that is in trouble. */
const KEEP_FAULT_MS = 3000;

const BUSY = `had ${MAX_IN_FLIGHT} questions waiting`;
const ADAPTERS = { bsdpy: bsdpyApi, pixiecore: pixiecoreApi };

/** The packet is not answered now. */
export const PARKED = Symbol('parked');
export type Parked = typeof PARKED;

interface Flight {
  word: Promise<OutsideWord>;
  parked: (() => void)[];
}

/** The outside APIs' answers: a bounded cache, with one request in flight for each key. */
export class Outside {
  private readonly answers = new LRUCache<string, { word: OutsideWord; until: number }>({
    max: MAX_ANSWERS,
    maxSize: MAX_CACHE_BYTES,
    sizeCalculation: (answer) => JSON.stringify(answer).length,
  });
  private readonly flights = new Map<string, Flight>();

  constructor(
    private readonly apis: OutsideApi[],
    private readonly consultApi: (api: OutsideApi, url: string) => Promise<OutsideWord>,
    private readonly drops?: Pick<Drops, 'add'>,
    /** A word that needs no asking. Unless it is `nothing`, no API is asked. */
    private readonly atHand?: (asker: Asker) => OutsideWord | undefined,
    private readonly isKnown?: (mac: string) => boolean,
  ) {}

  static from(
    config: OutsideConfig | undefined,
    drops?: Drops,
    context?: () => SmeeContext & Partial<Pick<WorkerContext, 'claims'>>,
  ): Outside | undefined {
    if (!config || (config.apis.length === 0 && !config.smee && !config.pybootd)) return undefined;
    const apis = config.apis.map(({ protocol, url }) => ADAPTERS[protocol](url, config.folders));
    if (config.pybootd) apis.unshift(pybootdApi(config.pybootd));
    return new Outside(
      apis,
      (api, url) => consult(api, url, api.timeoutMs ?? config.timeoutMs),
      drops,
      context && ((asker) => smeeWord(context(), asker)),
      context && ((mac) => context().claims?.known.has(mac) ?? false),
    );
  }

  governs(asker: Asker): boolean {
    return (this.wordAtHand(asker) ?? this.apiFor(asker)) !== undefined;
  }

  /** For a packet. Undefined when no API governs its machine. After `PARKED`, `resume` is called once the word is in. */
  wordOrPark(asker: Asker, resume: () => void): OutsideWord | Parked | undefined {
    const [word, api] = [this.wordAtHand(asker), this.apiFor(asker)];
    if (word || !api) return word;
    const found = this.find(api, asker);
    if (found && !('parked' in found)) return api.finish?.(found, asker) ?? found;
    // Answering without the word could give it another default. It will ask again.
    if (!found) this.drops?.add('outside-busy', `${asker.mac} asked while ${api.service} ${BUSY}.`);
    else if (found.parked.push(resume) > MAX_PARKED_PER_KEY) found.parked.shift();
    return PARKED;
  }

  /** For a caller that can wait. */
  async ask(asker: Asker): Promise<OutsideWord | undefined> {
    const [word, api] = [this.wordAtHand(asker), this.apiFor(asker)];
    if (word || !api) return word;
    const found = this.find(api, asker) ?? { service: api.service, kind: 'outside-slow', why: BUSY };
    const answer = 'parked' in found ? await found.word : found;
    return api.finish?.(answer, asker) ?? answer;
  }

  forget(): void {
    this.answers.clear();
  }

  private wordAtHand(asker: Asker): OutsideWord | undefined {
    const word = this.atHand?.(asker);
    return word?.kind === 'nothing' && this.apiFor(asker) ? undefined : word;
  }

  private apiFor(asker: Asker): OutsideApi | undefined {
    return this.apis.find((api) => api.governs(asker));
  }

  private find(api: OutsideApi, asker: Asker): OutsideWord | Flight | undefined {
    const known = api.known?.(asker);
    if (known) return known;
    const url = api.urlFor(asker);
    const kept = this.answers.get(url);
    if (kept && performance.now() < kept.until) return kept.word;
    const room = this.isKnown?.(asker.mac) ? 2 * MAX_IN_FLIGHT : MAX_IN_FLIGHT;
    return this.flights.get(url) ?? (this.flights.size < room ? this.start(api, url) : undefined);
  }

  private start(api: OutsideApi, url: string): Flight {
    const parked: Flight['parked'] = [];
    const word = this.consultApi(api, url).then((word) => {
      const keepMs = word.kind === 'images' ? api.keepMs : word.kind === 'nothing' ? KEEP_NOTHING_MS : KEEP_FAULT_MS;
      this.answers.set(url, { word, until: performance.now() + Math.min(keepMs, api.keepMs) });
      this.flights.delete(url);
      if (word.kind !== 'images' && word.kind !== 'nothing' && word.kind !== 'refused')
        this.drops?.add(word.kind, `A machine got no answer: ${word.service} ${word.why}.`);
      for (const resume of parked) resume();
      return word;
    });
    const flight = { word, parked };
    this.flights.set(url, flight);
    return flight;
  }
}
