import type { Boot } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { StageProgress, StateBadge } from '../boots/boot-status.tsx';
import { CauseCallout } from '../boots/cause-callout.tsx';
import { useLatestBoot } from '../boots/queries.ts';
import { bootTitle, meaningOf } from '../boots/vocabulary.ts';
import { useMachine } from '../machines/queries.ts';
import { bootPath } from '../navigation/paths.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { bootSinceArming } from './current-boot.ts';
import { Step } from './step.tsx';

const TITLE = 'Watch it boot';

const succeeded = ({ state, imageId }: Boot): boolean => (state === 'served' || state === 'booted') && imageId !== null;

export function BootStep({ number, machineId }: { number: number; machineId: string | undefined }): ReactNode {
  return machineId ? <Following number={number} machineId={machineId} /> : <Step number={number} title={TITLE} />;
}

function Following({ number, machineId }: { number: number; machineId: string }): ReactNode {
  const machine = useMachine(machineId, true).data;
  const latest = useLatestBoot(machineId);
  const boot = machine && bootSinceArming(machine, latest);
  return (
    <Step number={number} title={TITLE} done={boot && succeeded(boot)}>
      {boot ? (
        <Progress boot={boot} />
      ) : (
        <Callout tone="accent" title="Start it from the network again">
          This time it gets the image. If it is still asking, it goes on by itself.
        </Callout>
      )}
    </Step>
  );
}

function Progress({ boot }: { boot: Boot }): ReactNode {
  const { cause, imageName } = boot;
  return (
    <>
      <p role="status" className="flex flex-wrap items-center gap-x-2">
        <span className="font-medium">{[bootTitle(boot), imageName].filter(Boolean).join(': ')}</span>
        <StateBadge boot={boot} />
        <span className="text-muted">{meaningOf(boot)}</span>
      </p>
      <StageProgress boot={boot} labelled />
      {cause && <CauseCallout boot={boot} />}
      <div className="flex flex-wrap gap-2">
        <ButtonLink variant="primary" href={bootPath(boot.id)}>
          Open this boot
        </ButtonLink>
        {succeeded(boot) && <ButtonLink href="/entitlements">Give images to more machines</ButtonLink>}
      </div>
    </>
  );
}
