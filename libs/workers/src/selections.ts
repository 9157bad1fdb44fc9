import type { Selection } from '@bootline/timeline';
import { clock } from './clock.ts';
import type { KnownMacs } from './known-macs.ts';
import { ShelteredCache } from './runtime/sheltered-cache.ts';

export const MAX_SELECTIONS = 100_000;

/** Each Mac's last choice. The worker's own notes and the stored copies that come back later meet here. */
export class Selections {
  known: KnownMacs | undefined;
  private readonly byMac = new ShelteredCache<Selection>(MAX_SELECTIONS, ({ mac }) => this.known?.has(mac) ?? false);

  /** `onChanged` hears when a Mac chooses something else than it had. */
  constructor(
    selections: Iterable<Selection> = [],
    private readonly onChanged?: (selection: Selection) => void,
  ) {
    for (const selection of selections) this.adopt(selection);
  }

  add(selection: Selection): void {
    const earlier = this.byMac.get(selection.mac);
    this.adopt(selection);
    if (earlier?.bsdpId !== selection.bsdpId || earlier.model !== selection.model) this.onChanged?.(selection);
  }

  /** Takes one that was made elsewhere, or earlier. */
  adopt(selection: Selection): void {
    if (clock.isInOrder(this.byMac.get(selection.mac)?.at ?? 0, selection.at)) this.byMac.set(selection.mac, selection);
  }

  /** An adapter that moved to another model of Mac does not bring the last one's choice with it. */
  of(mac: string, model: string): number | undefined {
    const selection = this.byMac.get(mac);
    return selection?.model === model ? (selection.bsdpId ?? undefined) : undefined;
  }

  has(mac: string): boolean {
    return this.byMac.has(mac);
  }

  all(): Selection[] {
    return this.byMac.values().reverse();
  }
}
