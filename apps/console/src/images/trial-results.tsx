import { causeTitle, type ImageVersion } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { StateBadge, TestBadge } from '../boots/boot-status.tsx';
import { useBoots } from '../boots/queries.ts';
import { bootPath, machinePath } from '../navigation/paths.ts';
import { formatCount } from '../text/format.ts';
import { RelativeTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';

/** Each costs a request. */
const MOST_SHOWN = 10;

interface TrialProps {
  imageId: string;
  version: ImageVersion;
}

/** How a version has fared on each machine that tries it, which is what promoting it is decided on. */
export function TrialResults({ imageId, version }: TrialProps): ReactNode {
  const { trial } = version;
  if (trial.length === 0) return null;
  return (
    <ul aria-label="Machines on trial" className="divide-y rounded-md border *:px-3 *:py-1.5">
      {trial.slice(0, MOST_SHOWN).map(({ id, name, mac }) => (
        <li key={id} className="flex min-h-9 flex-wrap items-center justify-between gap-x-4">
          <TextLink plain href={machinePath(id)} className="truncate font-medium">
            {name ?? mac}
          </TextLink>
          <LastBoot imageId={imageId} version={version} machineId={id} />
        </li>
      ))}
      {trial.length > MOST_SHOWN && <li className="text-muted">And {formatCount(trial.length - MOST_SHOWN)} more.</li>}
    </ul>
  );
}

function LastBoot({ imageId, version, machineId }: TrialProps & { machineId: string }): ReactNode {
  const boots = useBoots({ imageId, machineId, limit: 1 }).data?.items;
  if (!boots) return null;
  const [boot] = boots;
  if (boot?.imageVersion !== version.number) return <span className="text-muted">Waiting for its next boot</span>;
  return (
    <TextLink plain href={bootPath(boot.id)} className="flex flex-wrap items-center gap-x-2 text-muted">
      {boot.cause && <span>{causeTitle(boot.cause.code)}</span>}
      <TestBadge boot={boot} />
      <StateBadge boot={boot} />
      <RelativeTime at={boot.startedAt} />
    </TextLink>
  );
}
