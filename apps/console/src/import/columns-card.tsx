import type { ImportResult } from '@bootline/contract/client';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { Card } from '../ui/card.tsx';
import { Select } from '../ui/field.tsx';
import { FIELDS } from './vocabulary.ts';

/** Several columns can feed these. */
const LISTS = ['mac', 'labels', 'none'];

interface ColumnsCardProps {
  columns: NonNullable<ImportResult['columns']>;
  /** What has been chosen by hand, by the column's letter. */
  mapping: Record<string, string>;
  onChange: (mapping: Record<string, string>) => void;
}

export function ColumnsCard({ columns, mapping, onChange }: ColumnsCardProps): ReactNode {
  const fieldOf = ({ letter, field }: ColumnsCardProps['columns'][number]): string =>
    mapping[letter] ?? field ?? 'none';
  // Every column is pinned, so that choosing one never moves another's guess.
  const assign = (letter: string, field: string): void => {
    const others = columns.map((column): [string, string] => {
      const displaced = fieldOf(column) === field && !LISTS.includes(field);
      return [column.letter, displaced ? 'none' : fieldOf(column)];
    });
    onChange({ ...Object.fromEntries(others), [letter]: field });
  };
  return (
    <Card title="Columns" note="What each is read as">
      <ul className="-mr-px -mb-px grid grid-cols-[repeat(auto-fit,minmax(10.5rem,1fr))]">
        {columns.map((column) => {
          const title = column.header ?? `Column ${column.letter}`;
          return (
            <li key={column.letter} className="flex min-w-0 flex-col gap-1.5 border-r border-b px-4 py-3">
              <p className="flex gap-2">
                <span className={clsx('flex-1 truncate font-medium', fieldOf(column) === 'none' && 'text-muted')}>
                  {title}
                </span>
                <span className="text-xs/5 text-faint">{column.letter}</span>
              </p>
              <Select
                aria-label={`Read ${title} as`}
                value={fieldOf(column)}
                onChange={({ target }) => assign(column.letter, target.value)}
              >
                <option value="none">Leave out</option>
                {Object.entries(FIELDS).map(([value, text]) => (
                  <option key={value} value={value}>
                    {text}
                  </option>
                ))}
              </Select>
              <div className="text-xs text-muted">
                {column.samples.slice(0, 2).map((sample, index) => (
                  <p key={index} className="truncate">
                    {sample}
                  </p>
                ))}
              </div>
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
