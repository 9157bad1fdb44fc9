'use client';

import type { ReactNode } from 'react';
import { Doorway } from '../shell/doorway.tsx';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';

export default function Crashed({ error }: { error: Error }): ReactNode {
  return (
    <Doorway title="This page stopped working" description="Boots are not affected. Reload the page to carry on.">
      <Callout tone="bad">{error.message}</Callout>
      <Button variant="primary" onClick={() => location.reload()}>
        Reload
      </Button>
    </Doorway>
  );
}
