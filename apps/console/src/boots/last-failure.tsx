import type { ReactNode } from 'react';
import { bootPath } from '../navigation/paths.ts';
import { CauseCallout } from './cause-callout.tsx';
import { useBoot, useBoots } from './queries.ts';

/** For a machine's page, where someone lands who was told only that it does not boot. */
export function LastFailure({ machineId }: { machineId: string }): ReactNode {
  // The list keeps showing the machine before while it is read.
  const latest = useBoots({ machineId, limit: 1 }).data?.items.find((boot) => boot.machineId === machineId);
  const boot = useBoot(latest?.cause ? latest.id : undefined).data;
  return boot && <CauseCallout asLastBoot boot={boot} more={{ label: 'Open that boot', href: bootPath(boot.id) }} />;
}
