import type { ReactNode } from 'react';
import { useStatus } from '../overview/queries.ts';
import { Code } from '../ui/code.tsx';

export function HowToAddImages(): ReactNode {
  const library = useStatus().data?.libraries[0];
  if (library) {
    return (
      <>
        Copy a .nbi bundle into <code className="text-ink">{library.path}</code> and it appears by itself. Name more
        folders with <Code>--library DIR</Code>.
      </>
    );
  }
  return (
    <>
      Start Bootline with <Code>--library DIR</Code>, naming a folder of .nbi bundles. They are served in place and
      never changed.
    </>
  );
}
