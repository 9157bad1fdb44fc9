import type { Webhook, WebhookDelivery } from '@bootline/contract/client';
import { useIsMutating, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { bootPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Badge } from '../ui/badge.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card, CardNote } from '../ui/card.tsx';
import { Pager } from '../ui/pager.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { EVENT_NAMES, resultOf } from './vocabulary.ts';
import { REMOVING_WEBHOOK } from './webhook-actions.tsx';

const SHOWN = 10;

function Result({ delivery }: { delivery: WebhookDelivery }): ReactNode {
  const { label, tone } = resultOf(delivery);
  const { error, status, attempts } = delivery;
  return (
    <Stacked below={error ? <span title={error}>{error}</span> : status && `It answered ${status}.`}>
      <Badge tone={tone}>{label}</Badge>
      {attempts > 1 && <span className="truncate text-xs text-muted">{attempts} attempts</span>}
    </Stacked>
  );
}

const COLUMNS: Column<WebhookDelivery>[] = [
  {
    heading: 'Event',
    cell: ({ event, subject, bootId }) => (
      <Stacked below={subject}>
        {bootId ? <TextLink href={bootPath(bootId)}>{EVENT_NAMES[event]}</TextLink> : EVENT_NAMES[event]}
      </Stacked>
    ),
  },
  { heading: 'Result', cell: (delivery) => <Result delivery={delivery} /> },
  {
    heading: 'When',
    from: 'medium',
    width: 'w-40',
    alignRight: true,
    cell: ({ createdAt, nextAttemptAt, attempts }) => (
      <>
        <RelativeTime at={createdAt} />
        {nextAttemptAt && attempts > 0 && (
          <div className="text-xs text-muted">
            Again <RelativeTime due at={nextAttemptAt} />
          </div>
        )}
      </>
    ),
  },
];

export function DeliveriesCard({ webhook, children }: { webhook: Webhook; children: ReactNode }): ReactNode {
  const { id, name, lastDelivery } = webhook;
  const cursor = useUrlParameter('cursor');
  const going = useIsMutating({ mutationKey: REMOVING_WEBHOOK }) > 0;
  const query = useQuery({
    enabled: !going,
    queryKey: ['webhooks', id, cursor],
    queryFn: ({ signal }) =>
      api('GET /webhooks/:id/deliveries', { params: { id }, query: { limit: SHOWN, cursor }, signal }),
  });
  return (
    <Card title={`Deliveries to ${name}`}>
      {children}
      {lastDelivery?.error && (
        <div className="border-b p-4">
          <Callout tone="warn" title="The last attempt failed">
            {lastDelivery.error}
          </Callout>
        </div>
      )}
      <Table
        label="Deliveries"
        query={query}
        columns={COLUMNS}
        empty={<CardNote>Nothing has been sent yet. Send a test to try the receiver.</CardNote>}
      />
      <div className="border-t px-4 py-2 empty:hidden">
        <Pager query={query} />
      </div>
    </Card>
  );
}
