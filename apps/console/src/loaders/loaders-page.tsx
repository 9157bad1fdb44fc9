'use client';

import type { Loader } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, readAll } from '../api/client.ts';
import { ChangesCard } from '../audit/changes-card.tsx';
import { CHAIN_IDS, CHAINS, FIRMWARE_NAMES, FIRMWARES } from '../firmware/vocabulary.ts';
import { Rescan } from '../images/rescan.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Absent } from '../ui/facts.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Columns, PageHeader } from '../ui/page.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { LoaderRow, ReadinessBadge } from './loader-row.tsx';
import { chainReadiness } from './readiness.ts';

export function LoadersPage(): ReactNode {
  const query = useQuery({
    queryKey: ['loaders'],
    queryFn: ({ signal }) => readAll((query) => api('GET /loaders', { query, signal })),
  });
  return (
    <>
      <PageHeader
        title="Loaders"
        description="The small programs that a PC starts before its image. Bootline finds those installed on this computer."
        actions={<Rescan resource="loaders" />}
      />
      <Loaded query={query} skeleton={<SkeletonLines lines={8} />}>
        {(all) => {
          const loaders = all.toSorted((a, b) => FIRMWARES.indexOf(a.firmware) - FIRMWARES.indexOf(b.firmware));
          return (
            <Columns aside={<Coverage loaders={loaders} />}>
              {CHAIN_IDS.map((chain) => (
                <Card key={chain} title={CHAINS[chain].label}>
                  <CardNote>{CHAINS[chain].meaning}</CardNote>
                  <ul>
                    {loaders
                      .filter((loader) => loader.chain === chain)
                      .map((loader) => (
                        <LoaderRow key={loader.id} loader={loader} />
                      ))}
                  </ul>
                </Card>
              ))}
              <ChangesCard resource="loaders" />
            </Columns>
          );
        }}
      </Loaded>
    </>
  );
}

function Coverage({ loaders }: { loaders: Loader[] }): ReactNode {
  const firmwares = [...new Set(loaders.map(({ firmware }) => firmware))];
  return (
    <Card title="What can be served" className="max-xl:order-first">
      <table className="w-full text-left">
        <thead className="border-b bg-subtle text-xs text-muted">
          <tr className="*:h-8 *:font-medium">
            <th scope="col" className="pl-4">
              Firmware
            </th>
            {CHAIN_IDS.map((chain) => (
              <th key={chain} scope="col" className="last:pr-4">
                {CHAINS[chain].label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {firmwares.map((firmware) => (
            <tr key={firmware} className="h-10 border-b">
              <th scope="row" className="pl-4 font-medium">
                {FIRMWARE_NAMES[firmware]}
              </th>
              {CHAIN_IDS.map((chain) => {
                const readiness = chainReadiness(loaders, firmware, chain);
                return <td key={chain}>{readiness ? <ReadinessBadge readiness={readiness} /> : <Absent />}</td>;
              })}
            </tr>
          ))}
        </tbody>
      </table>
      <p className="px-4 py-3 text-xs text-muted">
        You need only those for the machines that you have. Macs, Raspberry Pis, U-Boot and BOOTP devices need none.
      </p>
    </Card>
  );
}
