import type { ReactNode } from 'react';
import { useStatus } from '../overview/queries.ts';
import { Code } from '../ui/code.tsx';
import { TextLink } from '../ui/text-link.tsx';

export function HowToAddImages(): ReactNode {
  const library = useStatus().data?.libraries[0];
  return (
    <>
      For PCs, drop an ISO here, or{' '}
      <TextLink href="/images/new">add a Linux kernel, a boot program or an iPXE script</TextLink>. For Macs,{' '}
      {library ? (
        <>
          copy a .nbi bundle into <code className="text-ink">{library.path}</code> and it appears by itself.
        </>
      ) : (
        <>
          start Bootline with <Code>--library DIR</Code>, naming a folder of .nbi bundles.
        </>
      )}
    </>
  );
}
