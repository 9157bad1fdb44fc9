import clsx from 'clsx';
import type { ReactNode } from 'react';
import { formatCount } from '../text/format.ts';
import { Absent } from '../ui/facts.tsx';
import { fieldChanges, type Names } from './field-changes.ts';

const MOST_SHOWN = 30;
/** In a longer list, what both sides have would bury what differs. */
const MOST_WITH_CONTEXT = 8;

interface DifferenceProps {
  /** With one side null, the other's fields are listed. */
  before: object | null;
  after: object | null;
  headings?: [before: string, after: string];
  /** What to call the ids in them. */
  names?: Names;
}

/** Two states of an object, field by field. */
export function Difference({ before, after, headings = ['Before', 'After'], names }: DifferenceProps): ReactNode {
  const changes = fieldChanges(before, after, names);
  if (changes.length === 0) return <p className="text-muted">There is nothing more to show.</p>;
  const both = before !== null && after !== null;
  return (
    <table aria-label="Difference" className="w-full table-fixed text-left">
      <colgroup>
        <col className="w-1/4" />
      </colgroup>
      <thead className={both ? 'text-xs text-faint' : 'sr-only'}>
        <tr className="*:pb-1 *:font-medium">
          <th scope="col">Field</th>
          {before && <th scope="col">{headings[0]}</th>}
          {after && <th scope="col">{headings[1]}</th>}
        </tr>
      </thead>
      <tbody className="divide-y">
        {changes.map(({ label, was, now }, index) => (
          <tr key={index} className="align-top *:py-1.5 *:pr-3 *:wrap-anywhere">
            <th scope="row" className="font-normal text-muted">
              {label}
            </th>
            {before && <Side values={was} other={both ? now : undefined} mark="bg-bad-soft" />}
            {after && <Side values={now} other={both ? was : undefined} mark="bg-good-soft" />}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Side({ values, other, mark }: { values: string[]; other: string[] | undefined; mark: string }): ReactNode {
  const shared = new Set(other);
  const wanted = values.length > MOST_WITH_CONTEXT ? values.filter((value) => !shared.has(value)) : values;
  const shown = wanted.slice(0, MOST_SHOWN);
  return (
    <td>
      {values.length === 0 && <Absent />}
      {shown.map((value, index) => (
        <div
          key={index}
          className={clsx('w-fit rounded-sm px-1 whitespace-pre-wrap', other && !shared.has(value) && mark)}
        >
          {value}
        </div>
      ))}
      {wanted.length > shown.length && <Rest>{formatCount(wanted.length - shown.length)} more</Rest>}
      {values.length > wanted.length && <Rest>{formatCount(values.length - wanted.length)} unchanged</Rest>}
    </td>
  );
}

function Rest({ children }: { children: ReactNode }): ReactNode {
  return <div className="px-1 text-faint">{children}</div>;
}
