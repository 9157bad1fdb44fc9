// Controls for a list's filters, which live in the address.
import { X } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { fromLocalInput, toLocalInput } from '../text/local-time.ts';
import { Button } from '../ui/button.tsx';
import { Input, Select } from '../ui/field.tsx';
import { setFilters } from './use-url-state.ts';

export type Option = [value: string, text: string];

interface ControlProps<Name extends string> {
  filter: Partial<Record<Name, string>>;
  name: Name;
  label: string;
}

interface ChooserProps<Name extends string> extends ControlProps<Name> {
  options: Option[];
  /** What to call no choice. */
  any?: string;
  /** What to call a value in the address that is not among the options. */
  other?: string;
}

export function Chooser<Name extends string>({
  filter,
  name,
  label,
  options,
  any = `All ${label.toLowerCase()}s`,
  other,
}: ChooserProps<Name>): ReactNode {
  const chosen = filter[name] ?? '';
  const unlisted = chosen !== '' && !options.some(([value]) => value === chosen);
  return (
    <Select
      aria-label={label}
      value={chosen}
      onChange={({ target }) => setFilters({ [name]: target.value })}
      className="min-w-0 flex-1 basis-32 sm:max-w-52"
    >
      <option value="">{any}</option>
      {unlisted && <option value={chosen}>{other ?? chosen}</option>}
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </Select>
  );
}

export function Moment<Name extends string>({ filter, name, label }: ControlProps<Name>): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const value = toLocalInput(filter[name]);
  // Follows the address, but not while it is typed in: a half-typed time is no filter, and would be wiped.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);
  return (
    <label className="flex items-center gap-2 max-sm:basis-full">
      <span className="shrink-0 text-muted max-sm:w-12">{label}</span>
      <Input
        ref={input}
        type="datetime-local"
        min="2000-01-01T00:00"
        max="9998-01-01T00:00"
        onChange={({ target }) =>
          setFilters({ [name]: target.validity.valid ? fromLocalInput(target.value) : undefined })
        }
        className="sm:w-52"
      />
    </label>
  );
}

export function Chip({ name, children }: { name: string; children: string }): ReactNode {
  return (
    <Button icon={X} className="max-w-full" onClick={() => setFilters({ [name]: undefined })}>
      <span className="truncate">{children}</span>
    </Button>
  );
}
