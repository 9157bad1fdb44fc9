import { CAUSE_CODES, causeTitle, type Boot, type BootFilter } from '@bootline/contract/client';
import clsx from 'clsx';
import { ListFilter } from 'lucide-react';
import { useSearchParams } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { useAllImages } from '../images/queries.ts';
import { useModelSuggestions } from '../machines/queries.ts';
import { Chip, Chooser, Moment, type Option } from '../navigation/filter-controls.tsx';
import { setFilters } from '../navigation/use-url-state.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { Button } from '../ui/button.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { bootTitle, isBootState, STATES } from './vocabulary.ts';

const NAMES = ['q', 'mac', 'machineId', 'model', 'imageId', 'networkId', 'state', 'cause', 'since', 'until'] as const;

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
  // On a phone they would fill half the screen. One that is in force is never out of sight.
  const [opened, setOpened] = useState(false);
  const folded = !opened && !NAMES.some((name) => name !== 'q' && filter[name]);
  return (
    <div role="search" className="flex flex-col gap-2">
      <div
        className={clsx(
          'flex flex-wrap gap-2 *:first:min-w-64',
          folded ? 'max-sm:*:first:flex-1' : 'max-sm:*:first:basis-full',
        )}
      >
        <SearchBox label="Search boots" placeholder="Name, model, MAC or image" />
        {folded && (
          <Button icon={ListFilter} aria-label="More filters" className="sm:hidden" onClick={() => setOpened(true)} />
        )}
        <div className={clsx('contents', folded && 'max-sm:hidden')}>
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
      </div>
      <div className={clsx('flex flex-wrap gap-2', folded && 'max-sm:hidden')}>
        <Moment filter={filter} name="since" label="Since" />
        <Moment filter={filter} name="until" label="Before" />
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
