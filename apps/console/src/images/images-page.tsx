'use client';

import type { Image } from '@bootline/contract/client';
import { Disc3, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { BrakeCard } from '../brake/brake-card.tsx';
import { FIRMWARE_NAMES } from '../firmware/vocabulary.ts';
import { Chooser } from '../navigation/filter-controls.tsx';
import { imagePath } from '../navigation/paths.ts';
import { spanOptions, useSpan } from '../navigation/span-filter.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { formatBytes, formatList } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { ButtonLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { EmptyState, NoMatches } from '../ui/empty-state.tsx';
import { Absent } from '../ui/facts.tsx';
import { PageHeader } from '../ui/page.tsx';
import { Pager } from '../ui/pager.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { SearchBox } from '../ui/search-box.tsx';
import { useSelection } from '../ui/selection.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { DownloadsCard } from '../uploads/downloads-card.tsx';
import { DropZone } from '../uploads/drop-zone.tsx';
import { BulkBar } from './bulk-bar.tsx';
import { HowToAddImages } from './how-to-add-images.tsx';
import { AccessLabel, EnabledSwitch, firstError, VerdictBadge } from './image-status.tsx';
import { KINDS } from './kinds.ts';
import { useImages } from './queries.ts';
import { Rescan } from './rescan.tsx';
import { StorageCard } from './storage-card.tsx';

function describeFit({ kind, nbi, fits }: Image): string {
  if (kind === 'nbi') return nbi ? formatList(nbi.models, 'and', 2) || 'Any Mac' : '';
  return formatList(
    fits.map((firmware) => FIRMWARE_NAMES[firmware]),
    'and',
    3,
  );
}

const COLUMNS: Column<Image>[] = [
  {
    heading: 'Image',
    cell: (image) => (
      <Stacked below={firstError(image)?.message ?? image.library?.path ?? image.verdict ?? KINDS[image.kind].label}>
        <TextLink plain href={imagePath(image.id)} className="truncate font-medium">
          {image.name}
        </TextLink>
        <span className="hidden gap-1 @xl:flex">
          {image.installer && <Badge>Installer</Badge>}
          {image.nbi?.isDefault && <Badge tone="accent">Default</Badge>}
        </span>
      </Stacked>
    ),
  },
  { heading: 'Verdict', width: 'w-24 @xl:w-28', cell: (image) => <VerdictBadge image={image} /> },
  { heading: 'Access', width: 'w-28', from: 'wide', cell: (image) => <AccessLabel image={image} /> },
  {
    heading: 'Fits',
    width: 'w-62',
    from: 'wide',
    cell: (image) => <span className="text-muted">{describeFit(image) || <Absent />}</span>,
  },
  {
    heading: 'Last used',
    width: 'w-28',
    from: 'medium',
    cell: ({ lastUsedAt }) => (
      <span className="text-muted">{lastUsedAt ? <RelativeTime at={lastUsedAt} /> : 'Never'}</span>
    ),
  },
  {
    heading: 'Size',
    width: 'w-20',
    from: 'medium',
    alignRight: true,
    cell: ({ bytes }) =>
      bytes > 0 ? <span className="text-muted tabular-nums">{formatBytes(bytes)}</span> : <Absent />,
  },
  { heading: 'Enabled', width: 'w-19 @xl:w-24', alignRight: true, cell: (image) => <EnabledSwitch image={image} /> },
];

export function ImagesPage(): ReactNode {
  const filter = { q: useUrlParameter('q'), notUsedFor: useSpan('notUsedFor') };
  const images = useImages({ ...filter, cursor: useUrlParameter('cursor') });
  const canChange = useHasRole('admin');
  const { selected, column, clear } = useSelection(images.data?.items ?? [], ({ name }) => name);
  const actions = (
    <>
      <Rescan resource="images" />
      {canChange && (
        <ButtonLink variant="primary" icon={Plus} href="/images/new">
          Add an image
        </ButtonLink>
      )}
    </>
  );

  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatches things="images" onClear={() => setFilters({ q: undefined, notUsedFor: undefined })} />
  ) : (
    <EmptyState icon={Disc3} title="No images yet">
      <HowToAddImages />
    </EmptyState>
  );

  return (
    <>
      <PageHeader title="Images" description="What machines can start from." actions={actions} />
      {useHasRole('operator') && <DropZone />}
      <DownloadsCard />
      <div role="search" className="flex flex-wrap gap-2 max-sm:*:first:basis-full">
        <SearchBox label="Search images" placeholder="Name or folder" />
        <Chooser
          filter={filter}
          name="notUsedFor"
          label="Not used for"
          any="Used or not"
          options={spanOptions('Not used for')}
        />
      </div>
      <Card>
        <Table
          label="Images"
          query={images}
          columns={canChange ? [column, ...COLUMNS] : COLUMNS}
          rowPath={({ id }) => imagePath(id)}
          empty={empty}
        />
      </Card>
      {canChange && selected.length > 0 && <BulkBar images={selected} onClear={clear} />}
      <Pager query={images} />
      <div className="grid gap-4 md:grid-cols-2">
        <StorageCard />
        <BrakeCard />
      </div>
    </>
  );
}
