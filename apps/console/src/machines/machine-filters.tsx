import type { ReactNode } from 'react';
import { Chip, Chooser, type Option } from '../navigation/filter-controls.tsx';
import { spanOptions, useSpan } from '../navigation/span-filter.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import type { Suggestion } from '../ui/list-input.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { useLabelSuggestions, useModelSuggestions, type MachineFilter } from './queries.ts';

const STATES: [NonNullable<MachineFilter['only']>, string][] = [
  ['unnamed', 'Unnamed'],
  ['armed', 'Armed to boot once'],
  ['installed', 'Installed'],
  ['clashing', 'With a clash'],
];

export function useMachineFilter(): MachineFilter {
  const only = useUrlParameter('only');
  return {
    q: useUrlParameter('q'),
    model: useUrlParameter('model'),
    label: useUrlParameter('label'),
    source: useUrlParameter('source'),
    only: STATES.find(([value]) => value === only)?.[0],
    notSeenFor: useSpan('notSeenFor'),
  };
}

export function clearFilter(filter: MachineFilter): void {
  setFilters(Object.fromEntries(Object.keys(filter).map((name) => [name, undefined])));
}

const asOptions = (suggestions: Suggestion[]): Option[] => suggestions.map(({ value }) => [value, value]);

export function MachineFilters({ filter }: { filter: MachineFilter }): ReactNode {
  return (
    <div role="search" className="flex flex-wrap gap-2 max-md:*:first:basis-full md:*:first:basis-56">
      <SearchBox label="Search machines" placeholder="Name, address, MAC, model or label" />
      <Chooser filter={filter} name="label" label="Label" options={asOptions(useLabelSuggestions())} />
      <Chooser filter={filter} name="model" label="Model" options={asOptions(useModelSuggestions())} />
      <Chooser filter={filter} name="only" label="State" any="In any state" options={STATES} />
      <Chooser
        filter={filter}
        name="notSeenFor"
        label="Not seen for"
        any="Seen or not"
        options={spanOptions('Not seen for')}
      />
      {filter.source && <Chip name="source">{`From ${filter.source}`}</Chip>}
    </div>
  );
}
