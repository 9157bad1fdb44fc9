import { CAUSE_CODES, causeTitle, type Boot, type BootFilter } from '@bootline/contract/client';
import { X } from 'lucide-react';
import { useSearchParams } from 'next/navigation';
import { useEffect, useRef, type ReactNode } from 'react';
import { useAllImages } from '../images/queries.ts';
import { useModelSuggestions } from '../machines/queries.ts';
import { setFilters } from '../navigation/use-url-state.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { fromLocalInput, toLocalInput } from '../text/local-time.ts';
import { Button } from '../ui/button.tsx';
import { Input, Select } from '../ui/field.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { bootTitle, isBootState, STATES } from './vocabulary.ts';

const NAMES = ['q', 'mac', 'machineId', 'model', 'imageId', 'networkId', 'state', 'cause', 'from', 'to'] as const;
type Name = (typeof NAMES)[number];

export function useBootFilter(): BootFilter {
  const address = useSearchParams();
  const { state, ...filter } = Object.fromEntries(NAMES.map((name) => [name, address.get(name) || undefined]));
  return { ...filter, state: isBootState(state) ? state : undefined };
}

export function clearBootFilter(): void {
  setFilters(Object.fromEntries(NAMES.map((name) => [name, undefined])));
}

/** `sample` is a boot that matches. It has the name of a machine, or of an image that is gone. */
export function BootFilters({ filter, sample }: { filter: BootFilter; sample: Boot | undefined }): ReactNode {
  const named = ({ id, name }: { id: string; name: string }): Option => [id, name];
  const states = Object.entries(STATES).map(([state, { label }]): Option => [state, label]);
  const causes = CAUSE_CODES.map((code): Option => [code, causeTitle(code)]);
  const models = useModelSuggestions().map(({ value }): Option => [value, value]);
  const images = useAllImages().data?.map(named) ?? [];
  const networks = useAllNetworks().data?.map(named) ?? [];
  return (
    <div role="search" className="flex flex-col gap-2">
      <div className="flex flex-wrap gap-2 *:first:min-w-64 max-sm:*:first:basis-full">
        <SearchBox label="Search boots" placeholder="Name, model, MAC or image" />
        <Chooser filter={filter} name="state" label="State" options={states} />
        <Chooser filter={filter} name="cause" label="Cause" options={causes} />
        <Chooser filter={filter} name="model" label="Model" options={models} />
        <Chooser
          filter={filter}
          name="imageId"
          label="Image"
          options={images}
          other={sample?.imageName ?? 'One image'}
        />
        <Chooser filter={filter} name="networkId" label="Network" options={networks} other="One network" />
      </div>
      <div className="flex flex-wrap gap-2">
        <Moment filter={filter} name="from" label="From" />
        <Moment filter={filter} name="to" label="Before" />
        {filter.machineId && <Chip name="machineId">{sample ? bootTitle(sample) : 'One machine'}</Chip>}
        {filter.mac && <Chip name="mac">{filter.mac}</Chip>}
        {Object.values(filter).some(Boolean) && (
          <Button variant="quiet" onClick={clearBootFilter}>
            Show all
          </Button>
        )}
      </div>
    </div>
  );
}

type Option = [value: string, text: string];

interface ControlProps {
  filter: BootFilter;
  name: Name;
  label: string;
}

/** `other` is what to call a value in the address that is not among the options. */
function Chooser({
  filter,
  name,
  label,
  options,
  other,
}: ControlProps & { options: Option[]; other?: string }): ReactNode {
  const chosen = filter[name] ?? '';
  const unlisted = chosen !== '' && !options.some(([value]) => value === chosen);
  return (
    <Select
      aria-label={label}
      value={chosen}
      onChange={({ target }) => setFilters({ [name]: target.value })}
      className="min-w-0 flex-1 basis-32 sm:max-w-52"
    >
      <option value="">All {label.toLowerCase()}s</option>
      {unlisted && <option value={chosen}>{other ?? chosen}</option>}
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </Select>
  );
}

function Moment({ filter, name, label }: ControlProps): ReactNode {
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

function Chip({ name, children }: { name: Name; children: string }): ReactNode {
  return (
    <Button icon={X} className="max-w-full" onClick={() => setFilters({ [name]: undefined })}>
      <span className="truncate">{children}</span>
    </Button>
  );
}
