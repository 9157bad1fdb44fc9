import type { ReactNode } from 'react';
import { Card } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { InterfaceList } from './interface-list.tsx';
import { useInterfaces } from './queries.ts';

export function InterfacesCard(): ReactNode {
  return (
    <Card title="This server's interfaces" note="A new subnet starts in watch mode, which sends nothing">
      <Loaded query={useInterfaces()}>
        {(interfaces) => (
          <div className="p-4">
            <InterfaceList interfaces={interfaces} />
          </div>
        )}
      </Loaded>
    </Card>
  );
}
