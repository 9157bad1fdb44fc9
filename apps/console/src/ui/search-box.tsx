import { Search } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Input } from './field.tsx';
import { isShortcut } from './keys.tsx';

const TYPING_PAUSE_MS = 200;

/** Keeps the address's `q`. Pressing `/` anywhere on the page comes here. */
export function SearchBox({ label, placeholder }: { label: string; placeholder: string }): ReactNode {
  const q = useUrlParameter('q') ?? '';
  const input = useRef<HTMLInputElement>(null);
  const pause = useRef<ReturnType<typeof setTimeout>>(undefined);
  const lastSent = useRef('');

  // Follow the address when something else changes it, but never overwrite typing with its own echo.
  useEffect(() => {
    if (input.current && q !== lastSent.current) input.current.value = q;
    lastSent.current = q;
  }, [q]);

  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      if (event.key !== '/' || !isShortcut(event)) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', focusOnSlash);
    return () => {
      removeEventListener('keydown', focusOnSlash);
      clearTimeout(pause.current);
    };
  }, []);

  const search = (text: string): void => {
    clearTimeout(pause.current);
    pause.current = setTimeout(() => {
      lastSent.current = text.trim();
      setFilters({ q: lastSent.current });
    }, TYPING_PAUSE_MS);
  };

  return (
    <div className="relative min-w-0 flex-1 sm:max-w-80">
      <Search className="pointer-events-none absolute top-2 left-2.5 text-faint" />
      <Input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={placeholder}
        maxLength={200}
        onChange={(event) => search(event.target.value)}
        className="peer pl-8"
      />
      <kbd className="pointer-events-none absolute top-1.5 right-1.5 hidden size-5 place-items-center rounded-sm border font-sans text-xs text-faint sm:peer-placeholder-shown:grid">
        /
      </kbd>
    </div>
  );
}
