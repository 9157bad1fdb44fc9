import type { Boot, BootPacket, BootPackets } from '@bootline/contract/client';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import clsx from 'clsx';
import { ArrowLeft, ArrowRight, ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { formatBytes, formatCount, formatDuration, plural } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Offset } from './offset.tsx';

const FIRST_SHOWN = 30;
const POLL_MS = 2000;
const POLL_FOR_MS = 60_000;

const PROTOCOLS = { dhcp: 'DHCP', bootp: 'BOOTP', bsdp: 'BSDP', pxe: 'PXE', dhcpv6: 'DHCPv6', tftp: 'TFTP' };

/** Packets are stored a little after their events, and some make none, so a recent boot's are also polled. */
function usePackets({ id, state, lastEventAt }: Boot): UseQueryResult<BootPackets> {
  return useQuery({
    queryKey: ['boots', 'one', id, 'packets'],
    queryFn: ({ signal }) => api('GET /boots/:id/packets', { params: { id }, signal }),
    refetchInterval: () => (state === 'active' || Date.now() - Date.parse(lastEventAt) < POLL_FOR_MS) && POLL_MS,
  });
}

export function Packets({ boot }: { boot: Boot }): ReactNode {
  const query = usePackets(boot);
  const [whole, setWhole] = useState(false);
  return (
    <Card title="Packets" note="DHCP and TFTP control packets, with secrets masked">
      <Loaded query={query}>
        {({ items, leftOut }) => (
          <div className="@container divide-y">
            <ol className="divide-y empty:hidden">
              {items.slice(0, whole ? undefined : FIRST_SHOWN).map((packet) => (
                <PacketRow key={packet.id} packet={packet} start={Date.parse(boot.startedAt)} />
              ))}
            </ol>
            {!whole && items.length > FIRST_SHOWN && (
              <div className="p-1">
                <Button variant="quiet" onClick={() => setWhole(true)}>
                  Show {plural(items.length - FIRST_SHOWN, 'more packet')}
                </Button>
              </div>
            )}
            {leftOut > 0 && <CardNote>Left out, past the limits on capture: {plural(leftOut, 'packet')}.</CardNote>}
            {items.length + leftOut === 0 && (
              <CardNote>There are none. Packets are kept for 14 days, and HTTP is not captured.</CardNote>
            )}
          </div>
        )}
      </Loaded>
    </Card>
  );
}

function PacketRow({ packet, start }: { packet: BootPacket; start: number }): ReactNode {
  const { direction, protocol, summary, count } = packet;
  const [Arrow, way] = direction === 'in' ? [ArrowRight, 'From the machine'] : [ArrowLeft, 'From this server'];
  return (
    <li>
      <details className="group">
        <summary className="flex cursor-pointer list-none items-center gap-x-3 px-4 py-1.5 -outline-offset-2 hover:bg-subtle">
          <Offset at={Date.parse(packet.at)} start={start} className="w-16 shrink-0 @xl:w-20" />
          <span role="img" aria-label={way} title={way} className={direction === 'in' ? 'text-muted' : 'text-accent'}>
            <Arrow />
          </span>
          <span className="hidden w-12 shrink-0 text-xs text-faint @xl:block">{PROTOCOLS[protocol]}</span>
          <code className="min-w-0 flex-1 truncate">{summary}</code>
          {count > 1 && <Badge>{formatCount(count)} times</Badge>}
          <ChevronRight className="text-faint transition-transform group-open:rotate-90" />
        </summary>
        <PacketFields packet={packet} />
      </details>
    </li>
  );
}

const socketName = ({ address, port }: BootPacket['source']): string =>
  address.includes(':') ? `[${address}]:${port}` : `${address}:${port}`;

function PacketFields({ packet }: { packet: BootPacket }): ReactNode {
  const { source, destination, length, count, at, lastAt } = packet;
  const envelope = [
    ['From', socketName(source)],
    ['To', socketName(destination)],
    ['Length', formatBytes(length)],
    ...(count > 1 ? [['Repeated for', formatDuration(Date.parse(lastAt) - Date.parse(at))]] : []),
    ...(packet.fields.length === 0 ? [['Content', packet.summary]] : []),
  ].map(([name, value]) => ({ name, value, code: null, nested: false }));
  return (
    <dl className="grid grid-cols-[minmax(0,2fr)_minmax(0,3fr)] items-baseline gap-x-3 gap-y-1 border-t bg-subtle px-4 py-3 @xl:grid-cols-[13rem_minmax(0,1fr)]">
      {[...envelope, ...packet.fields].map(({ name, value, code, nested }, index) => (
        <div key={index} className="contents">
          <dt className={clsx('wrap-anywhere text-muted', nested && 'pl-4')}>
            {name} {code !== null && <span className="text-xs text-faint tabular-nums">{code}</span>}
          </dt>
          <dd className="wrap-anywhere">
            <code>{value}</code>
          </dd>
        </div>
      ))}
    </dl>
  );
}
