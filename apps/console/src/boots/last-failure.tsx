import type { Boot } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { bootPath } from '../navigation/paths.ts';
import { CauseCallout } from './cause-callout.tsx';

/** For a machine's page, where someone lands who was told only that it does not boot. */
export function LastFailure({ boot }: { boot: Boot | undefined }): ReactNode {
  if (!boot?.cause) return null;
  return <CauseCallout asLastBoot boot={boot} more={{ label: 'Open that boot', href: bootPath(boot.id) }} />;
}
