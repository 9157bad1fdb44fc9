import type { ReactNode } from 'react';
import { commandKey, Key } from '../ui/keys.tsx';
import { useSections } from './sections.ts';

type Shortcut = [does: string, ...keys: string[]];

export function KeyboardHelp(): ReactNode {
  const goTo = useSections().flatMap(({ label, key }): Shortcut[] => (key ? [[label, 'G', key.toUpperCase()]] : []));
  return (
    <div className="grid gap-x-8 gap-y-4 p-5 sm:grid-cols-2">
      <div className="space-y-4">
        <Shortcuts
          title="Anywhere"
          shortcuts={[
            ['Find anything', commandKey(), 'K'],
            ['Show these keys', '?'],
            ['Close a dialog', 'Esc'],
          ]}
        />
        <Shortcuts
          title="In a list"
          shortcuts={[
            ['Search it', '/'],
            ['Move between rows', '↑', '↓'],
            ['Open a row', 'Enter'],
          ]}
        />
        <Shortcuts
          title="In the grid"
          shortcuts={[
            ['Assign or take away', 'Space'],
            ['Make it the default', 'D'],
          ]}
        />
      </div>
      <Shortcuts title="Go to: one key, then the other" shortcuts={goTo} />
    </div>
  );
}

function Shortcuts({ title, shortcuts }: { title: string; shortcuts: Shortcut[] }): ReactNode {
  return (
    <div>
      <h3 className="mb-1 text-xs font-medium text-faint">{title}</h3>
      <dl>
        {shortcuts.map(([does, ...keys]) => (
          <div key={does} className="flex h-7 items-center justify-between">
            <dt>{does}</dt>
            <dd className="flex gap-1">
              {keys.map((key) => (
                <Key key={key}>{key}</Key>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
