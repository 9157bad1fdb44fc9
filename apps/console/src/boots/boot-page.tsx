'use client';

import type { BootWithEvents } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { EntryList } from '../audit/entry-list.tsx';
import { Trace } from '../explain/trace.tsx';
import { firmwareName } from '../firmware/vocabulary.ts';
import { hasImagePage, imagePath, machinePath, networkPath, RULES_PATH } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { formatBytes, formatDuration } from '../text/format.ts';
import { DownloadLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { FullTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { StageProgress, StateBadge, TestBadge } from './boot-status.tsx';
import { BootVerdict } from './boot-verdict.tsx';
import { MachineLog } from './machine-log.tsx';
import { Packets } from './packets.tsx';
import { useBoot } from './queries.ts';
import { bootTitle, leftForDisk, meaningOf } from './vocabulary.ts';
import { isLogLine } from './waterfall-layout.ts';
import { Waterfall } from './waterfall.tsx';

export function BootPage(): ReactNode {
  const id = useUrlParameter('id');
  return (
    <DetailPage list={{ href: '/boots', label: 'Boots' }} id={id} query={useBoot(id)}>
      {(boot) => <BootDetails key={boot.id} boot={boot} />}
    </DetailPage>
  );
}

function BootDetails({ boot }: { boot: BootWithEvents }): ReactNode {
  const log = boot.events.filter(isLogLine);
  const duration = formatDuration(Date.parse(boot.lastEventAt) - Date.parse(boot.startedAt));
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
        actions={
          <DownloadLink href={api.urlOf('GET /boots/:id/pcap', { params: { id: boot.id } })}>
            Download pcap
          </DownloadLink>
        }
      />
      <BootVerdict boot={boot} />
      <Card
        title="Timeline"
        note={[boot.imageName, duration, boot.bytes > 0 && `${formatBytes(boot.bytes)} sent`]
          .filter(Boolean)
          .join(' · ')}
      >
        {boot.state !== 'observed' && (
          <div className="border-b p-4">
            <StageProgress boot={boot} labelled />
          </div>
        )}
        <Waterfall boot={boot} />
      </Card>
      <Columns aside={<BootFacts boot={boot} />}>
        {log.length > 0 && <MachineLog lines={log} start={Date.parse(boot.startedAt)} />}
        {boot.change && (
          <Card title="The change that gave it its image">
            <EntryList entries={[boot.change]} />
          </Card>
        )}
        {boot.trace.length > 0 && (
          <Card
            title={boot.state === 'observed' ? 'What it would be offered' : 'What it was offered'}
            note="as things stood then"
          >
            <Trace steps={boot.trace} marked={{ imageId: boot.imageId, label: 'Chosen' }} />
          </Card>
        )}
        <Packets boot={boot} />
      </Columns>
    </>
  );
}

function BootFacts({ boot }: { boot: BootWithEvents }): ReactNode {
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
        <Fact label="Node">{boot.nodeName}</Fact>
        <Fact label="Image">
          {boot.imageId && hasImagePage(boot.imageId) ? (
            <TextLink href={imagePath(boot.imageId)}>{boot.imageName}</TextLink>
          ) : (
            boot.imageName
          )}
          {boot.imageName === null && (
            <span className="text-faint">{leftForDisk(boot) ? 'None: its own disk' : 'None'}</span>
          )}
          {boot.imageVersion !== null && <span className="block text-xs text-faint">Version {boot.imageVersion}</span>}
        </Fact>
        {boot.entitlement && (
          <Fact label="Rule">
            <TextLink href={RULES_PATH}>{boot.entitlement.name}</TextLink>
          </Fact>
        )}
        <Fact label="Started">
          <FullTime at={boot.startedAt} />
        </Fact>
      </Facts>
    </Card>
  );
}
