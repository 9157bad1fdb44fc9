import progress from 'cli-progress';
import { harmless } from '../output.ts';
import { byteSize } from '../remote/table.ts';

export interface Bar {
  update(bytes: number, size: number): void;
  stop(): void;
}

/** On standard error, and only if that is a terminal. */
export function progressBar(name: string): Bar {
  const bar = new progress.SingleBar({
    stream: process.stderr,
    format: '[{bar}] {percentage}%  {amount}  {eta_formatted} left  {name}',
    barsize: 24,
    // Otherwise it switches the terminal's wrapping off, and Ctrl-C would leave it so.
    linewrap: true,
  });
  let started = false;
  return {
    update(bytes, size) {
      const payload = { name: harmless(name), amount: `${byteSize(bytes)} of ${byteSize(size)}` };
      if (started) bar.update(bytes, payload);
      else bar.start(size, bytes, payload);
      started = true;
    },
    stop: () => bar.stop(),
  };
}
