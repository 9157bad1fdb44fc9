import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { Code } from '../ui/code.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { ModeForm, OtherServers } from './mode-form.tsx';
import { MODES } from './modes.ts';

export function ModeCard({ network }: { network: Network }): ReactNode {
  const { label, meaning } = MODES[network.effectiveMode];
  const change = useHasRole('admin') && (
    <Dialog
      title={`Mode of ${network.name}`}
      description="How much Bootline says on this network."
      trigger={<Button className="-mr-2.5">Change mode</Button>}
    >
      <ModeForm network={network} />
    </Dialog>
  );
  return (
    <Card title="Mode" action={change}>
      <div className="flex flex-col gap-3 p-4">
        <div>
          <p className="text-base font-semibold">{label}</p>
          <p className="text-muted">{meaning}</p>
        </div>
        {network.effectiveMode !== network.mode && (
          <Callout tone="accent">
            Bootline was started with <Code>--mode {network.effectiveMode}</Code>, which holds for this run. The stored
            mode, {MODES[network.mode].label}, applies once it is started without that flag.
          </Callout>
        )}
      </div>
      {network.otherServers.length > 0 && (
        <div className="border-t px-4 py-3">
          <h3 className="mb-1 text-xs font-medium text-faint">Other DHCP servers heard here</h3>
          <OtherServers network={network} />
        </div>
      )}
    </Card>
  );
}
