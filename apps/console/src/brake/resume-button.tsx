import { Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/button.tsx';
import { useBrakeSwitch } from './use-brake-switch.ts';

export function ResumeButton(): ReactNode {
  const { setPaused, busy, dialog } = useBrakeSwitch();
  return (
    <>
      <Button icon={Play} busy={busy} onClick={() => setPaused(false)}>
        Resume installers
      </Button>
      {dialog}
    </>
  );
}
