import type { MachineNetboot } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { fieldChanges } from '../audit/field-changes.ts';
import { Card } from '../ui/card.tsx';
import { Fact, Facts } from '../ui/facts.tsx';

export function NetbootCard({ netboot }: { netboot: MachineNetboot }): ReactNode {
  return (
    <Card title="Smee settings" note="As imported">
      <Facts>
        {fieldChanges(null, netboot).map(({ label, now }) => (
          <Fact key={label} label={label.replace('pxe', 'PXE').replace('Vlan', 'VLAN').replace('Osie', 'OSIE')}>
            <span className="line-clamp-6 whitespace-pre-wrap">{now.join(', ')}</span>
          </Fact>
        ))}
      </Facts>
    </Card>
  );
}
