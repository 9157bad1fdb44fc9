import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { type Imported, readHardware } from '@bootline/importers';
import { logFault } from '../../common/log.ts';
import type { WatchedSource } from '../watched-source.ts';
import { ApiFault, Expired, HardwareApi, type KubeObject, type KubernetesSettings } from './hardware-api.ts';

const FORMAT = 'tinkerbell';
const FIRST_LIST_WAIT_MS = 5000;
/** One `kubectl apply` of many objects becomes one change. */
const GATHER_MS = 100;
const RETRY_MS = { first: 500, longest: 10_000 };

type Entry = Pick<Imported, 'machines' | 'problems' | 'rejected'> & { created: string };

const keyOf = ({ metadata }: KubeObject): string => `${metadata.namespace}/${metadata.name}`;

/** Tinkerbell's Hardware objects: listed, then watched, and listed again whenever the watch breaks. */
export class KubernetesSource implements WatchedSource {
  readonly kind = 'kubernetes';
  readonly id: string;
  private readonly stopping = new AbortController();
  private readonly api: HardwareApi;
  private entries = new Map<string, Entry>();
  private following: Promise<void> | undefined;
  private gathering: NodeJS.Timeout | undefined;

  constructor(settings: KubernetesSettings) {
    this.id = settings.namespace ? `kubernetes/${settings.namespace}` : 'kubernetes';
    this.api = new HardwareApi(settings, this.stopping.signal);
  }

  start(supply: (imported: Imported) => void): Promise<void> {
    return new Promise((resolve) => {
      const tell = (imported: Imported): void => {
        for (const timer of [patience, this.gathering]) clearTimeout(timer);
        this.gathering = undefined;
        if (!this.stopping.signal.aborted) supply(imported);
        resolve();
      };
      const patience = setTimeout(() => tell(failure('has not answered yet.')), FIRST_LIST_WAIT_MS);
      this.following = this.follow(tell);
    });
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.following;
    clearTimeout(this.gathering);
  }

  private async follow(tell: (imported: Imported) => void): Promise<void> {
    const { signal } = this.stopping;
    let delay = RETRY_MS.first;
    do {
      const began = performance.now();
      await this.listAndWatch(tell).catch((error: unknown) => {
        if (this.gathering) tell(this.all());
        if (error instanceof ApiFault && !(error instanceof Expired)) return tell(failure(error.message));
        if (error instanceof Expired || signal.aborted) return;
        logFault('Watching Hardware objects', error);
        tell(failure("could not be followed; the server's log says why."));
      });
      const lasted = performance.now() - began > RETRY_MS.longest;
      delay = lasted ? RETRY_MS.first : Math.min(delay * 2, RETRY_MS.longest);
    } while (await sleep(delay, true, { signal }).catch(() => false));
  }

  /** Ends only by rejecting. */
  private async listAndWatch(tell: (imported: Imported) => void): Promise<void> {
    const listed = new Map<string, Entry>();
    let version = await this.api.list((object) => listed.set(keyOf(object), entryOf(object)));
    this.entries = listed;
    tell(this.all());

    for (;;) {
      for await (const { type, object } of this.api.watch(version)) {
        version = object.metadata.resourceVersion ?? version;
        if (type === 'BOOKMARK') continue;
        const [key, entry] = [keyOf(object), type === 'DELETED' ? undefined : entryOf(object)];
        // Controllers write an object's status far more often than anything that we read.
        if (isDeepStrictEqual(entry, listed.get(key))) continue;
        if (entry) listed.set(key, entry);
        else listed.delete(key);
        this.gathering ??= setTimeout(() => tell(this.all()), GATHER_MS);
      }
      // A server that ends every watch at once must not be asked in a tight loop.
      await sleep(RETRY_MS.first, undefined, { signal: this.stopping.signal });
    }
  }

  /** Oldest first, so that a new object cannot take the MAC address of one that works. */
  private all(): Imported {
    const sorted = [...this.entries].map(([key, entry]) => ({ ...entry, order: `${entry.created} ${key}` }));
    sorted.sort((a, b) => (a.order < b.order ? -1 : 1));
    return {
      format: FORMAT,
      machines: sorted.flatMap(({ machines }) => machines),
      rejected: sorted.flatMap(({ rejected = [] }) => rejected),
      problems: sorted.flatMap(({ problems }) => problems),
    };
  }
}

/** A fault in one object costs only its own machines. */
function entryOf(object: KubeObject): Entry {
  const { machines, problems, rejected } = readHardware(object);
  const file = keyOf(object);
  return {
    created: object.metadata.creationTimestamp ?? '',
    rejected,
    machines: machines.map((machine) => ({ ...machine, file })),
    problems: problems.map((problem) => ({ ...problem, file, severity: 'warning' })),
  };
}

function failure(why: string): Imported {
  return { format: FORMAT, machines: [], problems: [{ severity: 'error', message: `The Kubernetes API ${why}` }] };
}
