import type { ReactNode } from 'react';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Select } from '../ui/field.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import type { ImageFilter } from './queries.ts';

const SPANS = new Map([
  ['30', 'a month'],
  ['90', '3 months'],
  ['180', '6 months'],
  ['365', 'a year'],
]);

export function useImageFilter(): ImageFilter {
  const days = useUrlParameter('notUsedFor') ?? '';
  return { q: useUrlParameter('q'), notUsedFor: SPANS.has(days) ? Number(days) : undefined };
}

export function clearImageFilter(): void {
  setFilters({ q: undefined, notUsedFor: undefined });
}

export function ImageFilters({ filter }: { filter: ImageFilter }): ReactNode {
  return (
    <div role="search" className="flex flex-wrap gap-2 max-sm:*:basis-full">
      <SearchBox label="Search images" placeholder="Name or folder" />
      <Select
        aria-label="Not used for"
        value={filter.notUsedFor ?? ''}
        onChange={({ target }) => setFilters({ notUsedFor: target.value })}
        className="w-52"
      >
        <option value="">Used or not</option>
        {[...SPANS].map(([days, span]) => (
          <option key={days} value={days}>
            Not used for {span}
          </option>
        ))}
      </Select>
    </div>
  );
}
