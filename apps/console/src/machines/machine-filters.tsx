import type { MachineQuery } from '@bootline/contract/client';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Select } from '../ui/field.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { useModelSuggestions } from './queries.ts';

export type MachineFilter = Pick<MachineQuery, 'q' | 'model' | 'label' | 'source' | 'only'>;
type Only = NonNullable<MachineFilter['only']>;

const ONLY: Record<Only, string> = {
  armed: 'Armed to boot once',
  installed: 'Installed',
  clashing: 'With a clash',
  unnamed: 'Unnamed',
};

export function useMachineFilter(): MachineFilter {
  const asked = useUrlParameter('only');
  return {
    q: useUrlParameter('q'),
    model: useUrlParameter('model'),
    label: useUrlParameter('label'),
    source: useUrlParameter('source'),
    only: (Object.keys(ONLY) as Only[]).find((only) => only === asked),
  };
}

export function clearMachineFilter(): void {
  setFilters({ q: undefined, model: undefined, label: undefined, source: undefined, only: undefined });
}

export function MachineFilters({ filter: { model, label, source, only } }: { filter: MachineFilter }): ReactNode {
  const known = useModelSuggestions().map(({ value }) => value);
  const models = model && !known.includes(model) ? [model, ...known] : known;
  return (
    <div className="flex flex-wrap gap-2 max-sm:*:first:basis-full">
      <SearchBox label="Search machines" placeholder="Name, address, MAC, model or label" />
      <Select
        aria-label="Model"
        value={model ?? ''}
        onChange={(event) => setFilters({ model: event.target.value })}
        className="w-44 max-sm:flex-1"
      >
        <option value="">All models</option>
        {models.map((value) => (
          <option key={value} value={value}>
            {value}
          </option>
        ))}
      </Select>
      <Select
        aria-label="Show only"
        value={only ?? ''}
        onChange={(event) => setFilters({ only: event.target.value })}
        className="w-44 max-sm:flex-1"
      >
        <option value="">In any state</option>
        {Object.entries(ONLY).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </Select>
      {source && (
        <Button icon={X} className="max-w-full" onClick={() => setFilters({ source: undefined })}>
          <span className="truncate">From {source}</span>
        </Button>
      )}
      {label && (
        <Button icon={X} className="max-w-full" onClick={() => setFilters({ label: undefined })}>
          <span className="truncate">Labelled {label}</span>
        </Button>
      )}
    </div>
  );
}
