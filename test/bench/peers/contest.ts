// Runs one load against each server in turn, and prints medians and the ratio to the best peer.
import { setTimeout as delay } from 'node:timers/promises';

export interface Plan {
  rounds: number;
  /** The rows to run, by name. */
  only: RegExp;
}

export interface Row {
  name: string;
  unit: string;
  /** Bootline's median speed over the best peer's. */
  target?: number;
  lessIsBetter?: boolean;
  /** Each gives its figure, or throws if any transfer failed. Bootline comes first. */
  runs: Record<string, () => Promise<number>>;
}

/** Lets a server finish what it put off, such as storing history, so that the next one does not pay for it. */
const SETTLE_MS = 500;

export function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

export const rounded = (value: number) => (value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));

export function printRatio(label: string, ratio: number, target?: number) {
  const verdict = target === undefined ? '' : `; target ${target}×: ${ratio >= target ? 'met' : 'MISSED'}`;
  console.log(`  ${label.padEnd(22)}${ratio.toFixed(2)}×${verdict}`);
}

/** Gives the median of each server that did not fail. */
export async function contest({ rounds, only }: Plan, { name, unit, target, lessIsBetter, runs }: Row) {
  if (!only.test(name)) return {};
  const entrants = Object.entries(runs).map(([server, run]) => ({ server, run, figures: [] as number[], fault: '' }));
  for (let round = 0; round < rounds; round++) {
    // The order turns, so that no server always follows the same one.
    for (const [index] of entrants.entries()) {
      const entrant = entrants[(index + round) % entrants.length]!;
      if (entrant.fault) continue;
      await delay(SETTLE_MS);
      await entrant.run().then(
        (figure) => entrant.figures.push(figure),
        (error: Error) => (entrant.fault = error.message),
      );
    }
  }

  console.log(`\n${name} (${unit})`);
  for (const { server, figures, fault } of entrants) {
    const result = fault ? `FAILED: ${fault}` : `${rounded(median(figures))}  (${figures.map(rounded).join(', ')})`;
    console.log(`  ${server.padEnd(22)}${result}`);
  }
  const [ours, ...peers] = entrants;
  if (ours!.fault) process.exitCode = 1;
  const speedOf = (figures: number[]) => (lessIsBetter ? 1 / median(figures) : median(figures));
  const best = Math.max(...peers.filter(({ fault }) => !fault).map(({ figures }) => speedOf(figures)));
  if (!ours!.fault && Number.isFinite(best)) printRatio('ratio to the best', speedOf(ours!.figures) / best, target);
  const finished = entrants.filter(({ fault }) => !fault);
  return Object.fromEntries(finished.map(({ server, figures }) => [server, median(figures)]));
}
