import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { Card } from '../ui/card.tsx';
import { Switch } from '../ui/switch.tsx';
import { useNetworkPatch } from './queries.ts';

type Service = keyof Network['services'];

const SERVICES: Record<Service, { label: string; purpose: string }> = {
  pxe: { label: 'PXE', purpose: 'Boots PCs, also by HTTP' },
  bsdp: { label: 'BSDP', purpose: 'Boots Macs' },
  bootp: { label: 'BOOTP', purpose: 'Boots embedded devices' },
  dhcpv6: { label: 'DHCPv6', purpose: 'Boots PCs over IPv6' },
  tftp: { label: 'TFTP', purpose: 'Serves loaders and booters' },
  http: { label: 'HTTP', purpose: 'Serves scripts and images' },
  syslog: { label: 'Syslog', purpose: 'Keeps the logs of boots' },
};

export function ServicesCard({ network }: { network: Network }): ReactNode {
  return (
    <Card title="Services" note="on this network" className="max-xl:order-last">
      <ul className="grid gap-px overflow-hidden sm:grid-cols-2 md:grid-cols-3">
        {(Object.keys(SERVICES) as Service[]).map((service) => (
          <ServiceSwitch key={service} network={network} service={service} />
        ))}
      </ul>
    </Card>
  );
}

function ServiceSwitch({ network, service }: { network: Network; service: Service }): ReactNode {
  const { label, purpose } = SERVICES[service];
  const patch = useNetworkPatch(network.id, {
    done: ({ services }) => `Switched ${label} ${services[service] ? 'on' : 'off'}`,
    toastErrors: true,
  });
  return (
    <li className="flex items-center justify-between gap-3 px-4 py-2.5 ring-1 ring-line">
      <div className="min-w-0">
        <p className="font-medium">{label}</p>
        <p className="text-xs text-muted">{purpose}</p>
      </div>
      <Switch
        label={label}
        checked={(patch.isPending ? patch.variables.services?.[service] : undefined) ?? network.services[service]}
        disabled={!useHasRole('admin')}
        onChange={(on) => patch.mutate({ services: { [service]: on } })}
      />
    </li>
  );
}
