import { useRouter } from 'next/navigation';
import { useEffect, useEffectEvent, useRef } from 'react';
import { isShortcut } from '../ui/keys.tsx';
import { useSections } from './sections.ts';

const SECOND_KEY_MS = 2000;

/** The keys that work on every page. `KeyboardHelp` lists them. */
export function useShortcuts(handlers: { togglePalette: () => void; showHelp: () => void }): void {
  const router = useRouter();
  const sections = useSections();
  const pressedGAt = useRef(-Infinity);

  const onKey = useEffectEvent((event: KeyboardEvent): void => {
    // A browser that fills in a form sends key events with no key.
    const key = (event.key as string | undefined)?.toLowerCase();
    if (key === 'k' && (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey) {
      event.preventDefault();
      if (!event.repeat) handlers.togglePalette();
      return;
    }
    if (!key || !isShortcut(event)) return;
    const afterG = event.timeStamp - pressedGAt.current < SECOND_KEY_MS;
    pressedGAt.current = key === 'g' ? event.timeStamp : -Infinity;
    const section = afterG && sections.find((each) => each.key === key);
    if (section) router.push(section.href);
    else if (key === '?') handlers.showHelp();
  });

  useEffect(() => {
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}
