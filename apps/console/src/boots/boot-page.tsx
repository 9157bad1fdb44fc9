'use client';

import type { Boot, BootWithEvents } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Trace } from '../explain/trace.tsx';
import { firmwareName } from '../firmware/vocabulary.ts';
import { imagePath, machinePath, networkPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { formatBytes, formatDuration } from '../text/format.ts';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { FullTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { StageProgress, StateBadge, TestBadge } from './boot-status.tsx';
import { useBoot } from './queries.ts';
import { bootTitle, leftForDisk, meaningOf, STATES } from './vocabulary.ts';
import { Waterfall } from './waterfall.tsx';

export function BootPage(): ReactNode {
  const id = useUrlParameter('id');
  return (
    <DetailPage list={{ href: '/boots', label: 'Boots' }} id={id} query={useBoot(id)}>
      {(boot) => <BootDetails boot={boot} />}
    </DetailPage>
  );
}

function BootDetails({ boot }: { boot: BootWithEvents }): ReactNode {
  const { tone } = STATES[boot.state];
  return (
    <>
      <PageHeader
        title={bootTitle(boot)}
        description={meaningOf(boot)}
        badges={
          <>
            <StateBadge boot={boot} />
            <TestBadge boot={boot} />
          </>
        }
      />
      {boot.cause && (
        <Callout tone={tone} title={boot.cause.message}>
          {boot.cause.fix}
        </Callout>
      )}
      <Columns aside={<BootFacts boot={boot} />}>
        <Card className="p-4">
          <StageProgress boot={boot} labelled />
        </Card>
        <Card title="Timeline">
          <Waterfall events={boot.events} />
        </Card>
        {boot.trace.length > 0 && (
          <Card title="What it was offered" note="as things stood then">
            <Trace steps={boot.trace} marked={{ imageId: boot.imageId, label: 'Chosen' }} />
          </Card>
        )}
      </Columns>
    </>
  );
}

function BootFacts({ boot }: { boot: Boot }): ReactNode {
  const network = useAllNetworks().data?.find(({ id }) => id === boot.networkId);
  return (
    <Card title="Details">
      <Facts>
        <Fact label="Machine">
          {boot.machineId && (
            <TextLink href={machinePath(boot.machineId)}>{boot.machineName ?? 'Unnamed machine'}</TextLink>
          )}
        </Fact>
        {boot.vendor && <Fact label="Vendor">{boot.vendor}</Fact>}
        <Fact label="Model">
          {boot.model && (
            <>
              {boot.model}
              <span className="block text-xs text-faint">{boot.modelName}</span>
            </>
          )}
        </Fact>
        {boot.serial && <Fact label="Serial number">{codeLines([boot.serial])}</Fact>}
        {boot.uuid && <Fact label="UUID">{codeLines([boot.uuid])}</Fact>}
        <Fact label="Firmware">{firmwareName(boot.firmware)}</Fact>
        <Fact label="MAC address">
          <code>{boot.mac}</code>
        </Fact>
        <Fact label="IP address">{boot.address && <code>{boot.address}</code>}</Fact>
        <Fact label="Network">{network && <TextLink href={networkPath(network.id)}>{network.name}</TextLink>}</Fact>
        <Fact label="Image">
          {boot.imageId ? <TextLink href={imagePath(boot.imageId)}>{boot.imageName}</TextLink> : boot.imageName}
          {boot.imageName === null && (
            <span className="text-faint">{leftForDisk(boot) ? 'None: its own disk' : 'None'}</span>
          )}
          {boot.imageVersion !== null && <span className="block text-xs text-faint">Version {boot.imageVersion}</span>}
        </Fact>
        <Fact label="Started">
          <FullTime at={boot.startedAt} />
        </Fact>
        <Fact label="Duration">{formatDuration(Date.parse(boot.lastEventAt) - Date.parse(boot.startedAt))}</Fact>
        <Fact label="Sent">{formatBytes(boot.bytes)}</Fact>
      </Facts>
    </Card>
  );
}
