import type { Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Callout } from '../ui/callout.tsx';

/** Shown wherever an image is about to become a default. */
export function InstallerWarning({ image }: { image: Image | undefined }): ReactNode {
  if (!image?.installer) return null;
  return (
    <Callout tone="warn" title="This makes an installer the default">
      Any of these machines that starts from the network goes straight into it. An automated installer can erase the
      disk without asking.{image.kind !== 'nbi' && ' Once a PC has been served it, its default is its disk again.'}
    </Callout>
  );
}
