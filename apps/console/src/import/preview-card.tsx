import type { ImportLine, ImportResult, ImportStatus } from '@bootline/contract/client';
import clsx from 'clsx';
import { useState, type ReactNode } from 'react';
import { fieldChanges, type FieldChange } from '../audit/field-changes.ts';
import { formatCount } from '../text/format.ts';
import { Badge, Dot } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { placeOf, STATUSES } from './vocabulary.ts';

const PAGE_SIZE = 25;
const ORDER = Object.keys(STATUSES) as ImportStatus[];

export function PreviewCard({ result: { counts, lines }, stale }: { result: ImportResult; stale: boolean }): ReactNode {
  // What stands in the way comes first, until the reader picks a tab.
  const [picked, setPicked] = useState<ImportStatus | 'all'>();
  const [wantedPage, setPage] = useState(0);
  const total = ORDER.reduce((sum, status) => sum + counts[status], 0);
  const urgent = total > PAGE_SIZE ? (['error', 'duplicate'] as const).find((status) => counts[status] > 0) : undefined;
  const tab = picked && (picked === 'all' || counts[picked] > 0) ? picked : (urgent ?? 'all');
  const listed = tab === 'all' ? lines : lines.filter(({ status }) => status === tab);
  const count = tab === 'all' ? total : counts[tab];
  const pages = Math.ceil(listed.length / PAGE_SIZE);
  const page = Math.max(0, Math.min(wantedPage, pages - 1));
  const shown = listed.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);

  const option = (value: ImportStatus | 'all', label: string, number: number): ReactNode => (
    <label
      key={value}
      className="relative flex h-7 items-center gap-1.5 rounded-md px-2.5 font-medium text-muted hover:text-ink has-checked:bg-fill has-checked:text-ink has-focus-visible:outline-2 has-disabled:font-normal has-disabled:text-faint"
    >
      <input
        type="radio"
        name="status"
        checked={tab === value}
        disabled={number === 0}
        onChange={() => {
          setPicked(value);
          setPage(0);
        }}
        className="absolute inset-0 size-full cursor-pointer opacity-0 disabled:cursor-default"
      />
      {value !== 'all' && <Dot tone={number > 0 ? STATUSES[value].tone : 'neutral'} />}
      {label} <span className="font-normal tabular-nums">{formatCount(number)}</span>
    </label>
  );

  return (
    <Card title="Preview" note={stale ? 'Checking again…' : 'Nothing has been changed yet'}>
      <div role="radiogroup" aria-label="Show" className="flex flex-wrap gap-0.5 border-b px-2 py-2">
        {option('all', 'All', total)}
        {ORDER.map((status) => option(status, STATUSES[status].tab, counts[status]))}
      </div>
      {total === 0 && <CardNote>The file lists no machines.</CardNote>}
      <ul aria-label="Lines" aria-busy={stale} className={clsx('divide-y transition', stale && 'opacity-50')}>
        {shown.map((line, index) => (
          <Row key={index} line={line} />
        ))}
      </ul>
      {pages > 1 && (
        <nav aria-label="Pages" className="flex flex-wrap items-center justify-end gap-2 border-t px-4 py-2">
          <p className="flex-1 basis-40 text-muted">
            {formatCount(page * PAGE_SIZE + 1)} to {formatCount(page * PAGE_SIZE + shown.length)} of{' '}
            {formatCount(count)}
            {count > listed.length && `; ${formatCount(listed.length)} can be shown here`}
          </p>
          <Button disabled={page === 0} onClick={() => setPage(page - 1)}>
            Previous
          </Button>
          <Button disabled={page === pages - 1} onClick={() => setPage(page + 1)}>
            Next
          </Button>
        </nav>
      )}
    </Card>
  );
}

function Row({ line }: { line: ImportLine }): ReactNode {
  const { status, kind, name, message, fields } = line;
  const changes = fields
    .flatMap(({ field, before, after }) => {
      const nested = (value: unknown): unknown =>
        field.split('.').reduceRight((inner, key) => ({ [key]: inner }), value);
      return fieldChanges(nested(before), nested(after));
    })
    .filter(({ label, now }) => status !== 'add' || !(now.join() === name && ['Name', 'Subnet'].includes(label)));
  return (
    <li className="grid grid-cols-[5rem_minmax(0,1fr)_auto] items-start gap-x-3 gap-y-1 px-4 py-2.5 md:grid-cols-[5rem_13rem_minmax(0,1fr)_auto]">
      <span className="flex">
        <Badge tone={STATUSES[status].tone}>{STATUSES[status].badge}</Badge>
      </span>
      <p className={clsx('font-medium wrap-anywhere', !name && 'md:hidden')}>
        {name} {kind && kind !== 'machine' && <span className="font-normal text-muted">{kind}</span>}
      </p>
      <div
        className={clsx(
          'flex flex-wrap gap-x-5 gap-y-0.5 wrap-anywhere empty:max-md:hidden max-md:order-last max-md:col-span-3',
          !name && 'md:col-span-2',
        )}
      >
        {message && <p>{message}</p>}
        {changes.map((change) => (
          <Value key={change.label} change={change} isNew={status === 'add'} />
        ))}
      </div>
      <p className="max-w-40 text-right text-xs/5 wrap-anywhere text-faint tabular-nums">{placeOf(line)}</p>
    </li>
  );
}

function Value({ change: { label, was, now }, isNew }: { change: FieldChange; isNew: boolean }): ReactNode {
  const [before, after] = [was.join(', '), now.join(', ')];
  if (`${before}${after}`.includes('\n')) {
    const block = 'block font-mono text-xs/5 whitespace-pre-wrap';
    return (
      <details className="basis-full">
        <summary className="w-fit cursor-pointer rounded-xs text-muted">{label}</summary>
        <del className={clsx(block, 'text-muted')}>{before}</del>
        <span className={block}>{after}</span>
      </details>
    );
  }
  return (
    <p>
      <span className="text-muted">{label}</span>{' '}
      {!isNew && (
        <span className="text-muted">
          {before ? <del>{before}</del> : 'none'}
          {' → '}
        </span>
      )}
      {after || 'none'}
    </p>
  );
}
