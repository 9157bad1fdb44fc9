import type { Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { formatBytes, formatList } from '../text/format.ts';
import { Tags } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Fact, Facts } from '../ui/facts.tsx';
import { FullTime } from '../ui/relative-time.tsx';
import { LastUsedFact } from './image-status.tsx';

type Nbi = NonNullable<Image['nbi']>;

/** By the number in a bundle's `Kind`. */
const KINDS = ['Mac OS 9', 'macOS', 'macOS Server', 'Hardware diagnostics'];
const ARCHITECTURES = new Map([
  ['i386', 'Intel'],
  ['ppc', 'PowerPC'],
]);
const ROOTS: Record<NonNullable<Nbi['type']>, string> = {
  HTTP: 'Over HTTP',
  NFS: 'Over NFS',
  Classic: 'Classic, over AFP',
  BootFileOnly: 'None, only a booter',
};

export function BundleFacts({ image }: { image: Image }): ReactNode {
  return (
    <Card title="Bundle">
      <Facts>
        {image.nbi && <NbiFacts nbi={image.nbi} />}
        <Fact label="Size">{formatBytes(image.bytes)}</Fact>
        <Fact label="Version">{String(image.version)}</Fact>
        {image.library && (
          <>
            <Fact label="Library">
              <code>{image.library.root}</code>
            </Fact>
            <Fact label="Folder">
              <code>{image.library.path}</code>
            </Fact>
          </>
        )}
        <LastUsedFact image={image} />
        <Fact label={image.library ? 'Found' : 'Added'}>
          <FullTime at={image.createdAt} />
        </Fact>
      </Facts>
    </Card>
  );
}

function NbiFacts({ nbi }: { nbi: Nbi }): ReactNode {
  const processors = nbi.architectures.map((name) => ARCHITECTURES.get(name) ?? name);
  const flags = Object.entries({
    Default: nbi.isDefault,
    Installer: nbi.install,
    Diskless: nbi.diskless,
    'Listed only on request': nbi.filterOnly,
  }).flatMap(([flag, set]) => (set ? [flag] : []));
  return (
    <>
      <Fact label="System">{[nbi.kind !== null && KINDS[nbi.kind], nbi.osVersion].filter(Boolean).join(' ')}</Fact>
      <Fact label="Index">{nbi.index?.toString()}</Fact>
      <Fact label="Root image">{nbi.type && ROOTS[nbi.type]}</Fact>
      <Fact label="Processors">{formatList(processors, 'and')}</Fact>
      <Fact label="Models">{nbi.models.length > 0 ? <Tags values={nbi.models} /> : 'Any'}</Fact>
      <OptionalList label="Only for" values={nbi.enabledMacs} />
      <OptionalList label="Never for" values={nbi.disabledMacs} />
      <OptionalList label="Flags" values={flags} />
    </>
  );
}

function OptionalList({ label, values }: { label: string; values: string[] }): ReactNode {
  if (values.length === 0) return null;
  return (
    <Fact label={label}>
      <Tags values={values} />
    </Fact>
  );
}
