import { performance } from 'node:perf_hooks';
import { getHeapStatistics } from 'node:v8';
import { loadLibc, requireKoffi } from './libc.ts';

const LOOK_EVERY_MS = 5000;
/** The share of its time that the event loop may have been busy. */
const QUIET = 0.03;
const WORTH_BYTES = 16 * 2 ** 20;

/**
 * V8 keeps the room that a start, an import or a storm needed, 30 MB and more, for as long as timers keep running.
 * This gives it back in a quiet moment. Returns the function that stops it.
 */
export function giveBackMemoryWhenIdle(onFault: (error: unknown) => void): () => void {
  let settledBytes = 0;
  let before = performance.eventLoopUtilization();
  const timer = setInterval(() => {
    const { utilization } = performance.eventLoopUtilization(before);
    before = performance.eventLoopUtilization();
    if (utilization > QUIET || heapBytes() < settledBytes + WORTH_BYTES) return;
    collect()
      .then(trimNativeHeap)
      .catch(onFault)
      .finally(() => (settledBytes = heapBytes()));
  }, LOOK_EVERY_MS).unref();
  return () => clearInterval(timer);
}

const heapBytes = (): number => getHeapStatistics().total_physical_size;

/** Unlike `gc()`, this also shrinks the young generation. The session is within the process, and opens no port. */
async function collect(): Promise<void> {
  if (!process.features.inspector) return;
  const session = new (await import('node:inspector/promises')).Session();
  session.connect();
  await session.post('HeapProfiler.collectGarbage');
  // Not while V8 is still delivering the answer.
  setImmediate(() => session.disconnect());
}

/** glibc keeps what was freed, such as the room for compiling WebAssembly. Other C libraries lack the call. */
function trimNativeHeap(): void {
  if (process.platform !== 'linux' || !loadLibc()) return;
  try {
    requireKoffi().load(null).func('int malloc_trim(size_t)')(0);
  } catch {
    // musl gives memory back as it is freed.
  }
}
