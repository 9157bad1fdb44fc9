import clsx from 'clsx';
import { X } from 'lucide-react';
import { useId, useState, type ClipboardEvent, type KeyboardEvent, type ReactNode } from 'react';
import { CONTROL, useFieldAttributes } from './field.tsx';

const MOST_SUGGESTIONS = 7;

export interface Suggestion {
  value: string;
  note?: string;
}

interface ListInputProps {
  values: string[];
  onChange: (values: string[]) => void;
  placeholder?: string;
  suggestions?: Suggestion[];
  required?: boolean;
}

/** Collects several values. Enter ends one, because a model's name may hold commas and spaces. */
export function ListInput({ values, onChange, placeholder, suggestions = [], required }: ListInputProps): ReactNode {
  const listId = useId();
  const [draft, setDraft] = useState('');
  const [open, setOpen] = useState(false);
  const [highlighted, setHighlighted] = useState(-1);
  const offered = (open ? suggestions : [])
    .filter(({ value }) => !values.includes(value) && value.toLowerCase().includes(draft.trim().toLowerCase()))
    .slice(0, MOST_SUGGESTIONS);

  const add = (...texts: string[]): void => {
    const added = texts.map((text) => text.trim()).filter(Boolean);
    if (added.length > 0) onChange([...new Set([...values, ...added])]);
    setDraft('');
    setOpen(false);
    setHighlighted(-1);
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const chosen = offered[highlighted]?.value ?? draft;
    if (event.key === 'Enter' && chosen) add(chosen);
    else if (event.key === 'Backspace' && !draft && !event.repeat) onChange(values.slice(0, -1));
    else if (event.key === 'Escape') setOpen(false);
    else if (event.key === 'ArrowUp') setHighlighted(Math.max(highlighted - 1, -1));
    else if (event.key === 'ArrowDown') {
      setOpen(true);
      setHighlighted(open ? Math.min(highlighted + 1, offered.length - 1) : 0);
    } else return;
    event.preventDefault();
  };

  const onPaste = (event: ClipboardEvent): void => {
    const lines = event.clipboardData.getData('text').split(/[\r\n\t]+/);
    if (lines.length < 2) return;
    event.preventDefault();
    add(draft, ...lines);
  };

  return (
    <div
      className={clsx(
        CONTROL,
        'relative flex min-h-8 flex-wrap items-center gap-1 p-[3px] has-[input:focus]:outline-2',
      )}
    >
      {values.map((value) => (
        <span key={value} className="flex h-6 max-w-full items-center rounded-sm bg-fill pl-2 text-sm">
          <span className="truncate">{value}</span>
          <button
            type="button"
            aria-label={`Remove ${value}`}
            onClick={() => onChange(values.filter((other) => other !== value))}
            className="grid size-6 shrink-0 place-items-center rounded-sm text-muted hover:text-ink"
          >
            <X className="size-3" />
          </button>
        </span>
      ))}
      <input
        {...useFieldAttributes()}
        role="combobox"
        aria-expanded={offered.length > 0}
        aria-controls={listId}
        aria-activedescendant={offered[highlighted] && `${listId}-${highlighted}`}
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        required={required && values.length === 0}
        placeholder={values.length === 0 ? placeholder : undefined}
        value={draft}
        onChange={(event) => {
          setDraft(event.target.value);
          setOpen(true);
          setHighlighted(-1);
        }}
        onClick={() => setOpen(true)}
        onBlur={() => add(draft)}
        onKeyDown={onKeyDown}
        onPaste={onPaste}
        className="h-6 w-24 flex-auto px-1.5 outline-none placeholder:text-faint"
      />
      <ul
        id={listId}
        role="listbox"
        aria-label="Suggestions"
        hidden={offered.length === 0}
        // Losing focus would add the half-typed text before the click arrived.
        onMouseDown={(event) => event.preventDefault()}
        className="absolute inset-x-0 top-full z-10 mt-1 rounded-lg border border-line-strong bg-raised p-1 text-sm shadow-float"
      >
        {offered.map(({ value, note }, index) => (
          <li
            key={value}
            id={`${listId}-${index}`}
            role="option"
            aria-selected={index === highlighted}
            onClick={() => add(value)}
            className="flex h-7 cursor-pointer items-center justify-between gap-3 rounded-sm px-2 hover:bg-fill aria-selected:bg-fill"
          >
            <span className="truncate">{value}</span>
            <span className="max-w-3/5 shrink-0 truncate text-xs text-faint">{note}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}
