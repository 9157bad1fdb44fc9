import { Command } from 'cmdk';
import { LoaderCircle, Search } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useEffect, useEffectEvent, type ReactNode } from 'react';
import { describeError } from '../api/client.ts';
import { Key } from '../ui/keys.tsx';
import { PALETTE_INPUT, type PaletteProps } from './palette-parts.ts';
import { useEntries, type Entry } from './use-entries.ts';

export function Palette({ text, onText, entered, onEntered, onHelp, onLeave }: PaletteProps): ReactNode {
  const router = useRouter();
  const { groups, searching, error } = useEntries(text.trim());
  const first = groups.find(({ stale }) => !stale)?.entries[0];

  const choose = ({ href }: Entry): void => {
    if (href) {
      onLeave();
      router.push(href);
    } else onHelp();
  };
  const chooseFirst = useEffectEvent(() => {
    if (first) choose(first);
  });
  const due = entered && !searching && !error;
  useEffect(() => {
    if (due) chooseFirst();
  }, [due]);

  return (
    <Command
      label="Search"
      loop
      shouldFilter={false}
      vimBindings={false}
      onKeyDown={({ key }) => onEntered(key === 'Enter' && !first)}
    >
      <div className="relative border-b">
        <span className="pointer-events-none absolute top-4 left-4.5 text-faint">
          {searching ? <LoaderCircle className="animate-spin" /> : <Search />}
        </span>
        <Command.Input
          autoFocus
          value={text}
          onValueChange={onText}
          maxLength={200}
          placeholder="Name, address, MAC, page or action"
          className={PALETTE_INPUT}
        />
      </div>
      {error && (
        <p role="alert" className="border-b bg-bad-soft px-4 py-2 text-bad">
          Machines could not be searched. {describeError(error)}
        </p>
      )}
      <Command.List
        label="Results"
        aria-busy={searching}
        className="max-h-[min(26rem,60dvh)] scroll-py-2 overflow-y-auto p-2"
      >
        {groups.map(({ heading, entries, stale }) => (
          <Command.Group
            // cmdk selects the first entry only when entries are mounted.
            key={`${heading} ${stale}`}
            heading={<span className="block px-2.5 pt-2 pb-1 text-xs font-medium text-faint">{heading}</span>}
            value={heading}
          >
            {entries.map((entry) => (
              <Command.Item
                key={entry.href ?? entry.label}
                value={`${heading} ${entry.href}`}
                disabled={stale}
                onSelect={() => choose(entry)}
                className="flex min-h-9 cursor-pointer items-center gap-2.5 rounded-md px-2.5 py-1.5 data-[selected=true]:bg-fill"
              >
                <entry.icon className="text-muted" />
                <span className="flex min-w-0 flex-1 justify-between gap-x-4 max-sm:flex-col sm:items-center">
                  <span className="truncate">{entry.label}</span>
                  {entry.note && <code className="shrink-0 text-muted">{entry.note}</code>}
                </span>
              </Command.Item>
            ))}
          </Command.Group>
        ))}
      </Command.List>
      <p className="flex items-center gap-1.5 border-t px-4 py-2 text-xs text-faint max-sm:hidden">
        <Key>↑</Key>
        <Key>↓</Key>
        <span className="mr-3">Move</span>
        <Key>Enter</Key>
        <span className="mr-3">Open</span>
        <Key>Esc</Key>
        Close
      </p>
    </Command>
  );
}
