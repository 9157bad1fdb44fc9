'use client';

import type { GridRow, Image } from '@bootline/contract/client';
import { CircleHelp, Disc3, Grid3x3 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { EntitlementsHeader } from '../entitlements/entitlements-header.tsx';
import { useAllImages } from '../images/queries.ts';
import { RULES_PATH } from '../navigation/paths.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { Input } from '../ui/field.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Pager } from '../ui/pager.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { AddModel } from './add-model.tsx';
import { Legend } from './cell-mark.tsx';
import { CellReadout } from './cell-readout.tsx';
import { GridTable } from './grid-table.tsx';
import { useGrid } from './queries.ts';

/** With more images than this, the columns get a filter of their own. */
const FEW_IMAGES = 6;

export function GridPage(): ReactNode {
  const q = useUrlParameter('q');
  const imageFilter = useUrlParameter('image') ?? '';
  const grid = useGrid({ q, cursor: useUrlParameter('cursor') });
  const images = useAllImages();
  const canChange = useHasRole('admin');
  const imageCount = images.data?.length ?? 0;

  const content = (rows: GridRow[], all: Image[]): ReactNode => {
    if (all.length === 0) {
      return (
        <EmptyState icon={Disc3} title="No images yet" action={<ButtonLink href="/images">Go to Images</ButtonLink>}>
          Add an image, then choose here which models boot it.
        </EmptyState>
      );
    }
    if (rows.length === 0 && q) return <NoMatches things="models" onClear={() => setFilters({ q: undefined })} />;
    if (rows.length === 0) {
      return (
        <EmptyState icon={Grid3x3} title="No models yet">
          A model gets a row when one of its machines first asks to boot. You can also add one now.
        </EmptyState>
      );
    }
    const columns = all.filter(({ name }) => name.toLowerCase().includes(imageFilter.toLowerCase()));
    return (
      <CellReadout
        idle={
          canChange
            ? 'Click a cell to assign its image, and its star to make that the default. By keyboard: arrows, Space, and D.'
            : 'Choose a cell to see why its image is offered or not.'
        }
      >
        <GridTable rows={rows} images={columns} canChange={canChange} />
      </CellReadout>
    );
  };

  return (
    <>
      <EntitlementsHeader
        view="grid"
        actions={
          <>
            <ButtonLink href={`${RULES_PATH}#explain`} icon={CircleHelp}>
              Explain a machine
            </ButtonLink>
            {canChange && imageCount > 0 && <AddModel />}
          </>
        }
      />
      <div className="flex gap-2">
        <SearchBox label="Search models" placeholder="Model or its name" />
        {(imageCount > FEW_IMAGES || imageFilter) && (
          <div className="w-36 sm:w-56">
            <Input
              type="search"
              aria-label="Filter images"
              placeholder="Filter images"
              defaultValue={imageFilter}
              onChange={(event) => setFilters({ image: event.target.value })}
            />
          </div>
        )}
      </div>
      <Card>
        <Loaded query={grid}>{({ items }) => <Loaded query={images}>{(all) => content(items, all)}</Loaded>}</Loaded>
      </Card>
      {imageCount > 0 && Boolean(grid.data?.items.length) && <Legend />}
      <Pager query={grid} />
    </>
  );
}
