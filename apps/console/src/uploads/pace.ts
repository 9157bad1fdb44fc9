import { formatBytes } from '../text/format.ts';

const WINDOW_MS = 5000;
const SHORTEST_MS = 500;

/** The speed of a transfer over its last few seconds. */
export class Pace {
  private samples: { at: number; bytes: number }[] = [];

  /** Bytes a second, once there is enough to tell. */
  measure(bytes: number, at: number): number | undefined {
    // A retry goes back to what the server kept.
    this.samples = this.samples.filter((sample) => sample.at >= at - WINDOW_MS && sample.bytes <= bytes);
    this.samples.push({ at, bytes });
    const first = this.samples[0] ?? { at, bytes };
    return at - first.at < SHORTEST_MS ? undefined : (1000 * (bytes - first.bytes)) / (at - first.at);
  }
}

export function describeProgress(bytes: number, size: number | null, speed?: number): string {
  if (size === null) return formatBytes(bytes);
  const amount = `${formatBytes(bytes)} of ${formatBytes(size)}`;
  if (!speed) return amount;
  const seconds = Math.ceil((size - bytes) / speed);
  const left = seconds < 90 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
  return `${amount} · ${formatBytes(speed)}/s · ${left} left`;
}
