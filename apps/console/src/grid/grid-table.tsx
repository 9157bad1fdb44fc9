import type { GridCell, GridEdit, GridRow, Image } from '@bootline/contract/client';
import clsx from 'clsx';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { imagePath } from '../navigation/paths.ts';
import { plural } from '../text/format.ts';
import { TextLink } from '../ui/text-link.tsx';
import { CellMark, DefaultMark, standingOf } from './cell-mark.tsx';

const MOVES: Record<string, [rows: number, columns: number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};
const MODEL_COLUMN =
  'sticky left-0 w-36 max-w-36 min-w-36 border-r px-3 text-left sm:w-64 sm:max-w-64 sm:min-w-64 sm:px-4 xl:w-80 xl:max-w-80 xl:min-w-80';

interface GridTableProps {
  rows: GridRow[];
  images: Image[];
  canChange: boolean;
}

export function GridTable({ rows, images, canChange }: GridTableProps): ReactNode {
  const change = useGatedChange('entitlements');
  // The whole grid is one stop for Tab, and the arrows move within it.
  const [stop, setStop] = useState({ row: 0, column: 0 });
  const isStop = (row: number, column: number): boolean =>
    row === Math.min(stop.row, rows.length - 1) && column === Math.min(stop.column, images.length - 1);

  const edit = (model: string, image: Image, state: GridEdit['state']): void => {
    const done = {
      none: `${image.name} is no longer assigned to ${model}`,
      assigned: `${image.name} is assigned to ${model}`,
      default: `${image.name} is the default for ${model}`,
    };
    change.attempt('PATCH /grid', { body: { model, imageId: image.id, state } }, done[state]);
  };

  return (
    <div className="max-h-[max(20rem,100dvh-19rem)] scroll-pt-20 scroll-pl-36 overflow-auto sm:scroll-pl-64 xl:scroll-pl-80">
      <table
        role="grid"
        aria-label="Images by model"
        aria-busy={change.busy}
        onKeyDown={moveBetweenCells}
        className="w-full border-separate border-spacing-0"
      >
        <thead className="sticky top-0 z-20 text-xs">
          <tr className="*:border-b *:bg-subtle *:py-2 *:align-bottom *:font-medium">
            <th scope="col" className={clsx(MODEL_COLUMN, 'text-muted')}>
              Model
            </th>
            {images.map((image) => (
              <th key={image.id} scope="col" title={image.name} className="w-26 max-w-26 min-w-26 border-r px-1.5">
                <TextLink plain href={imagePath(image.id)} className="line-clamp-3 wrap-anywhere">
                  {image.name}
                </TextLink>
                <span className={clsx('block font-normal', image.installer ? 'text-warn' : 'text-faint')}>
                  {remarkOn(image)}
                </span>
              </th>
            ))}
            <td aria-hidden />
          </tr>
        </thead>
        <tbody>
          {rows.map(({ model, modelName, machines, cells }, row) => (
            <tr key={model} className="group/row *:border-b last:*:border-b-0 hover:*:bg-subtle">
              <th
                scope="row"
                title={modelName ?? model}
                className={clsx(MODEL_COLUMN, 'z-10 h-13 bg-surface py-1.5 font-normal')}
              >
                <div className="flex items-baseline justify-between gap-x-2 max-sm:flex-col">
                  <span className="max-w-full truncate font-medium">{model}</span>
                  <TextLink
                    plain
                    href={`/machines?model=${encodeURIComponent(model)}`}
                    className="shrink-0 text-xs text-faint"
                  >
                    {plural(machines, 'machine')}
                  </TextLink>
                </div>
                {modelName && <div className="truncate text-xs text-muted">{modelName}</div>}
              </th>
              {images.map((image, column) => {
                const cell = cells.find(({ imageId }) => imageId === image.id);
                if (!cell) return <td key={image.id} className="border-r" />;
                return (
                  <Cell
                    key={image.id}
                    cell={cell}
                    about={`${image.name} on ${model}`}
                    isStop={isStop(row, column)}
                    onFocus={() => setStop({ row, column })}
                    onEdit={canChange ? (state) => edit(model, image, state) : undefined}
                  />
                );
              })}
              <td aria-hidden />
            </tr>
          ))}
        </tbody>
      </table>
      {change.dialog}
    </div>
  );
}

function remarkOn({ enabled, installer, access }: Image): string {
  if (!enabled) return 'Switched off';
  if (installer) return 'Installer';
  return access === 'open' ? 'Open' : 'Restricted';
}

interface CellProps {
  cell: GridCell;
  about: string;
  isStop: boolean;
  onFocus: () => void;
  /** Absent for a role that may only look. */
  onEdit?: (state: GridEdit['state']) => void;
}

function Cell({ cell, about, isStop, onFocus, onEdit }: CellProps): ReactNode {
  const { fits, assigned, assignedDefault, isDefault, message } = cell;
  const toggle = onEdit && (fits || assigned) ? () => onEdit(assigned ? 'none' : 'assigned') : undefined;
  const toggleDefault = onEdit && fits ? () => onEdit(assignedDefault ? 'assigned' : 'default') : undefined;
  const starred = isDefault || assignedDefault;
  return (
    <td
      data-about={about}
      data-why={message}
      className={clsx(
        'group relative border-r p-0',
        !fits && 'bg-[repeating-linear-gradient(135deg,transparent_0_6px,var(--color-line)_6px_7px)]',
      )}
    >
      <button
        type="button"
        role="checkbox"
        aria-label={about}
        aria-description={message}
        aria-checked={assigned}
        aria-disabled={!toggle}
        aria-keyshortcuts={toggleDefault && 'D'}
        tabIndex={isStop ? 0 : -1}
        onFocus={onFocus}
        onClick={({ currentTarget }) => {
          // Safari gives a clicked button no focus, and the readout follows the focus.
          currentTarget.focus();
          toggle?.();
        }}
        onKeyDown={(event) => {
          if (event.key.toLowerCase() === 'd' && !event.ctrlKey && !event.metaKey && !event.repeat) toggleDefault?.();
        }}
        className="absolute inset-0 grid size-full place-items-center -outline-offset-2 aria-disabled:cursor-default"
      >
        <CellMark standing={standingOf(cell)} />
      </button>
      {(toggleDefault || starred) && (
        <button
          type="button"
          tabIndex={-1}
          aria-label={`Default: ${about}`}
          aria-pressed={assignedDefault}
          disabled={!toggleDefault}
          onClick={toggleDefault}
          className={clsx(
            'absolute inset-y-2 right-1 grid w-8 place-items-center rounded-md enabled:hover:bg-fill',
            !starred && !assigned && 'invisible group-focus-within:visible group-hover:visible',
          )}
        >
          <DefaultMark isDefault={isDefault} assignedDefault={assignedDefault} />
        </button>
      )}
    </td>
  );
}

function moveBetweenCells(event: KeyboardEvent<HTMLTableElement>): void {
  const move = MOVES[event.key];
  const cell = (event.target as Element).closest('td');
  const row = cell?.closest('tr');
  if (!move || !cell || !row) return;
  event.preventDefault();
  const neighbour = event.currentTarget.rows[row.rowIndex + move[0]]?.cells[cell.cellIndex + move[1]];
  neighbour?.querySelector('button')?.focus();
}
