import type { Page } from '@bootline/contract/client';
import type { UseQueryResult } from '@tanstack/react-query';
import clsx from 'clsx';
import { useRouter } from 'next/navigation';
import type { KeyboardEvent, MouseEvent, ReactNode } from 'react';
import { Loaded } from './loaded.tsx';
import { Skeleton } from './skeleton.tsx';

/** Measured against the table, not the window, so that one table suits a page, a card and a phone. */
const SHOWN_FROM = {
  medium: 'hidden @xl:table-cell',
  wide: 'hidden @4xl:table-cell',
  widest: 'hidden @min-[70rem]:table-cell',
};

const ROW = 'focus-within:bg-subtle hover:bg-subtle has-[td:first-child_:checked]:bg-accent-soft/60';

export interface Column<Row> {
  heading: string;
  /** Shown in place of the heading's text. */
  head?: ReactNode;
  cell: (row: Row) => ReactNode;
  /** A width class. Widths are fixed so that live changes move nothing; columns with none share the rest. */
  width?: string;
  from?: keyof typeof SHOWN_FROM;
  alignRight?: boolean;
}

interface TableProps<Row> {
  label: string;
  query: UseQueryResult<Page<Row>>;
  columns: Column<Row>[];
  /** Where a click on the row leads. The first cell holds the same link, for the keyboard. */
  rowPath?: (row: Row) => string;
  empty: ReactNode;
}

export function Table<Row extends { id: string }>({
  label,
  query,
  columns,
  rowPath,
  empty,
}: TableProps<Row>): ReactNode {
  const router = useRouter();

  const open = (event: MouseEvent, row: Row): void => {
    const target = event.target as Element;
    // React passes on the clicks in a dialog that a cell has opened, though that lies outside the row.
    const onRow = event.currentTarget.contains(target) && !target.closest('a, button, label');
    if (rowPath && onRow && !getSelection()?.toString()) router.push(rowPath(row));
  };
  const cells = (content: (column: Column<Row>) => ReactNode): ReactNode =>
    columns.map((column) => (
      <td key={column.heading} className={clsx('h-13', cellClass(column))}>
        {content(column)}
      </td>
    ));
  const frame = (rows: ReactNode): ReactNode => (
    <div className="@container">
      <table aria-label={label} aria-busy={query.isPending} className="w-full table-fixed">
        <thead className="sticky top-0 z-1 bg-subtle text-left text-xs text-muted shadow-[0_1px_var(--color-line)]">
          <tr>
            {columns.map((column) => (
              <th key={column.heading} scope="col" className={clsx('h-8 font-medium', cellClass(column), column.width)}>
                {column.head ?? column.heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="divide-y [&_:is(a,button,input)]:scroll-mt-12" onKeyDown={moveBetweenRows}>
          {rows}
        </tbody>
      </table>
    </div>
  );

  const placeholders = [1, 2, 3].map((key) => (
    <tr key={key}>
      {cells(() => (
        <Skeleton className="h-3 w-2/3" />
      ))}
    </tr>
  ));
  const line = (row: Row): ReactNode => (
    <tr key={row.id} onClick={(event) => open(event, row)} className={clsx(ROW, rowPath && 'cursor-pointer')}>
      {cells((column) => column.cell(row))}
    </tr>
  );
  return (
    <Loaded query={query} skeleton={frame(placeholders)}>
      {({ items }) => (items.length === 0 ? empty : frame(items.map(line)))}
    </Loaded>
  );
}

/** A cell of two lines. */
export function Stacked({ children, below }: { children: ReactNode; below?: ReactNode }): ReactNode {
  return (
    <>
      <div className="flex items-center gap-2">{children}</div>
      {below && <div className="truncate text-xs text-muted">{below}</div>}
    </>
  );
}

function cellClass({ from, alignRight }: Pick<Column<never>, 'from' | 'alignRight'>): string {
  return clsx('truncate px-2 first:pl-4 last:pr-4', from && SHOWN_FROM[from], alignRight && 'text-right');
}

function moveBetweenRows(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  const row = (event.target as Element).closest('tr');
  const neighbour = event.key === 'ArrowDown' ? row?.nextElementSibling : row?.previousElementSibling;
  const link = neighbour?.querySelector<HTMLElement>('a, button');
  if (!link) return;
  event.preventDefault();
  link.focus();
}
