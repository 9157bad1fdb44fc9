import type { DhcpSnippet, Network } from '@bootline/contract/client';
import { Tabs } from 'radix-ui';
import type { ReactNode } from 'react';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Card } from '../ui/card.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { useSnippets } from './queries.ts';

const SERVER_NAMES: Record<DhcpSnippet['server'], string> = {
  dnsmasq: 'dnsmasq',
  'isc-dhcpd': 'ISC dhcpd',
  kea: 'Kea',
  windows: 'Windows',
};

export function SnippetsCard({ network, enabled }: { network: Network; enabled: boolean }): ReactNode {
  const asked = useUrlParameter('server');
  return (
    <Card title="Lines for your DHCP server">
      <Loaded query={useSnippets(network.id, enabled)} skeleton={<SkeletonLines lines={8} />}>
        {(snippets) => (
          <Tabs.Root
            value={(snippets.find(({ server }) => server === asked) ?? snippets[0])?.server}
            onValueChange={(server) => setUrlParameters({ server })}
            className="flex flex-col gap-3 p-4"
          >
            <p className="text-muted">
              Paste these, and it sends machines here to boot. Paste them again after you change the boot chain or an
              advertised address.
            </p>
            <Tabs.List aria-label="DHCP server" className="flex gap-0.5 overflow-x-auto">
              {snippets.map(({ server }) => (
                <Tabs.Trigger
                  key={server}
                  value={server}
                  className="h-8 shrink-0 rounded-md px-2.5 font-medium text-muted -outline-offset-2 hover:text-ink aria-selected:bg-fill aria-selected:text-ink"
                >
                  {SERVER_NAMES[server]}
                </Tabs.Trigger>
              ))}
            </Tabs.List>
            {snippets.map(({ server, title, text }) => (
              <Tabs.Content key={server} value={server} tabIndex={-1}>
                <CodeBlock title={title} text={text} />
              </Tabs.Content>
            ))}
          </Tabs.Root>
        )}
      </Loaded>
    </Card>
  );
}
