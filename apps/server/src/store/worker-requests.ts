import type { DataPlane } from '@bootline/workers';
import type { FileCache } from './file-cache.ts';

/** Keeps in the cache the files that the workers are sending, and fetches those that they wait for. */
export function supplyWorkers(plane: DataPlane, cache: FileCache, fetch: (sha256: string) => Promise<void>): void {
  const asked = new Set<string>();
  plane.on('message', (sender, message) => {
    if (message.type !== 'stored-files') return;
    cache.hold(sender, message.inUse);
    for (const sha256 of message.awaited.filter((each) => !asked.has(each))) {
      asked.add(sha256);
      const answer = (fault?: string): void => {
        asked.delete(sha256);
        plane.tellFetched({ type: 'file-fetched', sha256, fault });
      };
      fetch(sha256).then(
        () => answer(),
        (error: Error) => answer(error.message),
      );
    }
  });
  plane.on('status', () => {
    for (const { name, state } of plane.status) if (state !== 'running') cache.hold(name, []);
  });
}
