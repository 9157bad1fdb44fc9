import { useSyncExternalStore } from 'react';
import { outageStore } from './outage-store.ts';

export function useOutage(): string | undefined {
  return useSyncExternalStore(outageStore.subscribe, outageStore.reason, () => undefined);
}
