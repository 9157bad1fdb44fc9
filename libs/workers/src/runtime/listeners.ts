import { describeBindError } from '@bootline/os';
import type { WorkerContext } from './context.ts';
import type { Endpoint } from './endpoints.ts';
import type { Service } from './service.ts';

export type CloseListener = (graceMs: number) => Promise<void>;

/** The message is for the administrator, and says how to fix it. */
export class ListenError extends Error {}

/** An endpoint that could not be opened, with the system's reason. */
export type Unbound = Endpoint & { code: string | undefined; message: string };

const RETRY_MS = 5000;

const keyOf = ({ link, address, port }: Endpoint): string => `${link.name} ${link.index} ${address} ${port}`;

/** A worker can have several sets of listeners, and reports for all of them at once. */
const unboundHere = new Map<Listeners, Unbound[]>();

/** Keeps one listener open for each endpoint that the networks' settings call for. */
export class Listeners implements Service {
  private readonly open = new Map<string, CloseListener>();
  private last: Promise<void> = Promise.resolve();
  private retry: NodeJS.Timeout | undefined;
  private started = false;
  private reported = '[]';

  constructor(
    private readonly context: WorkerContext,
    private readonly endpoints: () => Endpoint[],
    private readonly listen: (endpoint: Endpoint) => Promise<CloseListener>,
  ) {}

  adjust(): Promise<void> {
    return (this.last = this.last.then(() => this.openAndClose()));
  }

  async close(graceMs: number): Promise<void> {
    await this.last;
    clearTimeout(this.retry);
    await Promise.all([...this.open.values()].map((close) => close(graceMs)));
    this.open.clear();
  }

  private async openAndClose(): Promise<void> {
    clearTimeout(this.retry);
    const wanted = new Map(this.endpoints().map((each) => [keyOf(each), each]));
    for (const [key, close] of this.open) {
      if (wanted.has(key)) continue;
      this.open.delete(key);
      await close(0);
    }
    const unbound: Unbound[] = [];
    for (const [key, endpoint] of wanted) {
      if (this.open.has(key) || endpoint.link.away) continue;
      try {
        this.open.set(key, await this.listen(endpoint));
      } catch (error) {
        const message = describeBindError(error, endpoint);
        if (!this.started && !endpoint.optional && !this.context.config.waitsForPorts) throw new ListenError(message);
        // A port that a change calls for may be taken. That must not cost the other networks their service.
        this.context.drops.add('cannot-listen', message);
        unbound.push({ ...endpoint, code: (error as NodeJS.ErrnoException).code, message });
      }
    }
    this.report(unbound);
    this.started = true;
    if (unbound.length > 0) this.retry = setTimeout(() => void this.adjust(), RETRY_MS);
  }

  private report(endpoints: Unbound[]): void {
    const text = JSON.stringify(endpoints);
    if (this.started && text === this.reported) return;
    this.reported = text;
    unboundHere.set(this, endpoints);
    this.context.tell({ type: 'unbound', endpoints: [...unboundHere.values()].flat() });
  }
}
