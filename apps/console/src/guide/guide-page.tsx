'use client';

import type { HostInterface, Image, Network } from '@bootline/contract/client';
import { Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { firstError } from '../images/image-status.tsx';
import { useAllImages } from '../images/queries.ts';
import { InterfaceList } from '../interfaces/interface-list.tsx';
import { useInterfaces } from '../interfaces/queries.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { Card } from '../ui/card.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { PageHeader } from '../ui/page.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { BootStep } from './boot-step.tsx';
import { ImageStep } from './image-step.tsx';
import { MachineStep } from './machine-step.tsx';
import { ModeStep } from './mode-step.tsx';
import { Step, Steps } from './step.tsx';

export function GuidePage(): ReactNode {
  return (
    <>
      <PageHeader title="Boot a machine" description="From this server's network port to one machine's first boot." />
      <Card className="max-w-3xl">
        {useHasRole('admin') ? (
          <Guide />
        ) : (
          <EmptyState icon={Lock} title="This guide is for administrators">
            It chooses where Bootline answers. Ask one of them to go through it.
          </EmptyState>
        )}
      </Card>
    </>
  );
}

function Guide(): ReactNode {
  const [interfaces, networks, images] = [useInterfaces(), useAllNetworks(), useAllImages()];
  const skeleton = <SkeletonLines lines={10} />;
  return (
    <Loaded query={interfaces} skeleton={skeleton}>
      {(interfaces) => (
        <Loaded query={networks} skeleton={skeleton}>
          {(networks) => (
            <Loaded query={images} skeleton={skeleton}>
              {(images) => <GuideSteps {...{ interfaces, networks, images }} />}
            </Loaded>
          )}
        </Loaded>
      )}
    </Loaded>
  );
}

/** Each step is read from the server or the address, so the guide can be left, reloaded or outlive a restart. */
function GuideSteps(props: { interfaces: HostInterface[]; networks: Network[]; images: Image[] }): ReactNode {
  const { interfaces, networks, images } = props;
  const served = interfaces.filter(({ servedBy }) => servedBy);
  const places = served.flatMap((via) =>
    networks.filter(({ id }) => via.networks.some((own) => own.id === id)).map((network) => ({ via, network })),
  );
  const answering = places.some(({ network }) => network.effectiveMode !== 'watch');
  const usable = images.filter((image) => image.enabled && !image.gone && !firstError(image));
  const chosenId = useUrlParameter('image');
  const newest = usable.toSorted((a, b) => b.createdAt.localeCompare(a.createdAt))[0];
  const image = usable.find(({ id }) => id === chosenId) ?? newest;
  const machineId = useUrlParameter('machine');

  return (
    <Steps>
      <Step number={1} title="Choose the interface" done={served.length > 0}>
        <p className="text-muted">
          The one on the machines&apos; network. On a new one, Bootline only listens at first.
        </p>
        <InterfaceList interfaces={interfaces} />
      </Step>
      <Step number={2} title="Choose the mode" done={answering}>
        {served.length > 0 && <ModeStep places={places} />}
      </Step>
      <Step number={3} title="Add an image" done={image !== undefined}>
        <ImageStep images={usable} chosen={image} />
      </Step>
      <Step number={4} title="Start the machine" done={machineId !== undefined}>
        {answering && image && <MachineStep image={image} chosenId={machineId} />}
      </Step>
      <BootStep number={5} machineId={machineId} />
    </Steps>
  );
}
