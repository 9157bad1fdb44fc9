import { X } from 'lucide-react';
import { useState, type ComponentProps, type ReactNode } from 'react';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { formatCount } from '../text/format.ts';
import { IconButton } from './button.tsx';
import type { Column } from './table.tsx';

interface Selection<Row> {
  selected: Row[];
  column: Column<Row>;
  select: (rows: Row[]) => void;
  clear: () => void;
}

/**
 * Only rows that match the filter count as selected, so that no action reaches one that it has hidden.
 * `beyond` holds matches from other pages, where the reader has asked for those.
 */
export function useSelection<Row extends { id: string }>(
  shown: Row[],
  titleOf: (row: Row) => string,
  beyond: Row[] = [],
): Selection<Row> {
  const inAddress = useUrlParameter('selected');
  // The address is heard of a moment later, which would make a checkbox lag behind its click.
  const [ids, setIds] = useState(new Set(inAddress?.split(',')));
  const onPage = new Set(shown.map(({ id }) => id));
  const selected = [...shown, ...beyond.filter(({ id }) => !onPage.has(id))].filter(({ id }) => ids.has(id));
  const select = (rows: Row[]): void => {
    const chosen = rows.map(({ id }) => id);
    setIds(new Set(chosen));
    // A thousand ids would not fit in an address.
    setUrlParameters({ selected: chosen.filter((id) => onPage.has(id)).join() });
  };

  const all = shown.length > 0 && shown.every(({ id }) => ids.has(id));
  const column: Column<Row> = {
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
    cell: (row) => (
      <Checkbox
        aria-label={`Select ${titleOf(row)}`}
        checked={ids.has(row.id)}
        onChange={({ target }) =>
          select(target.checked ? [...selected, row] : selected.filter((other) => other !== row))
        }
      />
    ),
  };
  return { selected, column, select, clear: () => select([]) };
}

interface SelectionBarProps {
  count: number;
  note?: ReactNode;
  onClear: () => void;
  /** What can be done to the selected rows. */
  children: ReactNode;
}

/** It follows the list, so that its arrival moves no row. */
export function SelectionBar({ count, note, onClear, children }: SelectionBarProps): ReactNode {
  return (
    <section
      aria-label="Selection"
      className="sticky bottom-4 z-10 flex flex-wrap items-center gap-2 self-start rounded-lg border border-line-strong bg-raised p-2 shadow-float"
    >
      <div className="flex items-center gap-1 pr-2 font-medium">
        <IconButton icon={X} label="Clear the selection" onClick={onClear} />
        {formatCount(count)} selected
        {note && <span className="font-normal text-muted">({note})</span>}
      </div>
      {children}
    </section>
  );
}

function Checkbox(props: ComponentProps<'input'>): ReactNode {
  return (
    <label className="-mr-2 -ml-4 flex h-8 cursor-pointer items-center pl-4">
      <input type="checkbox" className="size-4 accent-accent-solid" {...props} />
    </label>
  );
}
