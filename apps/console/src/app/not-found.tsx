import type { ReactNode } from 'react';
import { Doorway } from '../shell/doorway.tsx';
import { ButtonLink } from '../ui/button.tsx';

export default function NotFound(): ReactNode {
  return (
    <Doorway title="There is no such page" description="Check the address, or start again from the overview.">
      <ButtonLink href="/" variant="primary">
        Go to the overview
      </ButtonLink>
    </Doorway>
  );
}
