import type { Machine } from '@bootline/contract/client';
import { useState, type ComponentProps, type ReactNode } from 'react';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import type { Column } from '../ui/table.tsx';
import { machineTitle } from './machine-title.ts';

interface Selection {
  selected: Machine[];
  column: Column<Machine>;
  clear: () => void;
}

/** Only machines on screen count as selected, so that no action reaches one that a filter has hidden. */
export function useSelection(shown: Machine[]): Selection {
  const inAddress = useUrlParameter('selected');
  // The address is heard of a moment later, which would make a checkbox lag behind its click.
  const [ids, setIds] = useState(inAddress?.split(',') ?? []);
  const selected = shown.filter(({ id }) => ids.includes(id));
  const select = (machines: Machine[]): void => {
    const chosen = machines.map(({ id }) => id);
    setIds(chosen);
    setUrlParameters({ selected: chosen.join() });
  };

  const all = shown.length > 0 && selected.length === shown.length;
  const column: Column<Machine> = {
    heading: 'Selected',
    width: 'w-10',
    head: (
      <Checkbox
        aria-label="Select all on this page"
        checked={all}
        ref={(input) => {
          if (input) input.indeterminate = !all && selected.length > 0;
        }}
        onChange={() => select(all ? [] : shown)}
      />
    ),
    cell: (machine) => (
      <Checkbox
        aria-label={`Select ${machineTitle(machine)}`}
        checked={selected.includes(machine)}
        onChange={({ target }) =>
          select(target.checked ? [...selected, machine] : selected.filter((other) => other !== machine))
        }
      />
    ),
  };
  return { selected, column, clear: () => select([]) };
}

function Checkbox(props: ComponentProps<'input'>): ReactNode {
  return (
    <label className="-mr-2 -ml-4 flex h-8 cursor-pointer items-center pl-4">
      <input type="checkbox" className="size-4 accent-accent-solid" {...props} />
    </label>
  );
}
