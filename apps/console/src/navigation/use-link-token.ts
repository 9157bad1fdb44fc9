import { useSyncExternalStore } from 'react';

// Pasting a link into a tab that already shows its page changes only the fragment, and loads nothing.
function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

/** What follows `#token=` in the address: null if nothing does, and undefined while the page is prerendered. */
export function useLinkToken(): string | null | undefined {
  return useSyncExternalStore(
    onHashChange,
    () => new URLSearchParams(location.hash.slice(1)).get('token'),
    () => undefined,
  );
}
