import type { Brake } from '@bootline/contract/client';
import { OctagonPause, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { formatExactTime } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { useBrake } from './queries.ts';
import { useBrakeSwitch } from './use-brake-switch.ts';

export function BrakeBanner(): ReactNode {
  const brake = useBrake().data;
  const canChange = useHasRole('operator');
  if (!brake?.paused) return null;
  return (
    <section
      aria-label="Installers are paused"
      className="flex flex-wrap items-center gap-x-4 gap-y-2 rounded-lg border border-bad-mark/40 bg-bad-soft p-3"
    >
      <div role="status" className="flex min-w-0 flex-1 basis-64 gap-2.5">
        <OctagonPause className="mt-0.5 text-bad" />
        <p>
          <strong className="font-semibold">{headline(brake)}</strong> No machine is offered an installer. Other images
          boot as usual.
        </p>
      </div>
      {canChange && <ResumeButton />}
    </section>
  );
}

function ResumeButton(): ReactNode {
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

function headline({ trippedAt }: Brake): string {
  if (!trippedAt) return 'The emergency brake is on.';
  return `The emergency brake tripped on ${formatExactTime(trippedAt)}: too many machines started an installer.`;
}
