import type { NewWebhook, Webhook, WebhookWithSecret } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { Plus, Webhook as WebhookIcon } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useChange } from '../api/use-change.ts';
import { setFilters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Switch } from '../ui/switch.tsx';
import { Stacked, Table, type Column } from '../ui/table.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { DeliveriesCard } from './deliveries-card.tsx';
import { EVENT_NAMES } from './vocabulary.ts';
import { WebhookActions } from './webhook-actions.tsx';
import { WebhookForm } from './webhook-form.tsx';

const pathOf = ({ id }: Webhook): string => `/settings?webhook=${encodeURIComponent(id)}`;

function Health({ webhook: { enabled, lastDelivery, pending } }: { webhook: Webhook }): ReactNode {
  const failing = Boolean(lastDelivery?.error);
  return (
    <Stacked below={pending > 0 && `${pending.toLocaleString()} waiting`}>
      {enabled && lastDelivery ? (
        <Badge tone={failing ? 'bad' : 'good'}>{failing ? 'Failing' : 'Working'}</Badge>
      ) : (
        <Badge>{enabled ? 'Not tried' : 'Off'}</Badge>
      )}
    </Stacked>
  );
}

function OnSwitch({ webhook }: { webhook: Webhook }): ReactNode {
  const change = useChange({
    resource: 'webhooks',
    send: (on: boolean) => api('PATCH /webhooks/:id', { ...ifUnchanged(webhook), body: { enabled: on } }),
    toastErrors: true,
  });
  const set = (on: boolean): void => {
    if (!change.isPending) change.mutate(on);
  };
  return <Switch label={`Send to ${webhook.name}`} checked={webhook.enabled} onChange={set} />;
}

const COLUMNS: Column<Webhook>[] = [
  {
    heading: 'Webhook',
    cell: (webhook) => (
      <Stacked below={webhook.url}>
        <TextLink plain href={pathOf(webhook)} className="truncate font-medium">
          {webhook.name}
        </TextLink>
      </Stacked>
    ),
  },
  {
    heading: 'Events',
    from: 'medium',
    cell: ({ events }) => <span className="text-muted">{events.map((event) => EVENT_NAMES[event]).join(', ')}</span>,
  },
  { heading: 'State', width: 'w-24', cell: (webhook) => <Health webhook={webhook} /> },
  { heading: 'On', width: 'w-16', cell: (webhook) => <OnSwitch webhook={webhook} /> },
];

/** The list, and below it the chosen one's deliveries. */
export function Webhooks(): ReactNode {
  const query = useQuery({ queryKey: ['webhooks'], queryFn: ({ signal }) => api('GET /webhooks', { signal }) });
  const chosenId = useUrlParameter('webhook');
  const [revealed, reveal] = useState<WebhookWithSecret>();
  const add = useChange({ resource: 'webhooks', send: (body: NewWebhook) => api('POST /webhooks', { body }) });
  const save = async (body: NewWebhook): Promise<void> => {
    const webhook = await add.mutateAsync(body);
    reveal(webhook);
    setFilters({ webhook: webhook.id });
  };
  const all = query.data?.items ?? [];
  const chosen = all.find(({ id }) => id === chosenId) ?? all[0];

  return (
    <>
      <Card
        title="Webhooks"
        action={
          <Dialog
            title="Add a webhook"
            description="Bootline posts signed JSON to it, and keeps trying for about a day."
            trigger={<Button icon={Plus}>Add</Button>}
          >
            <WebhookForm onSave={save} />
          </Dialog>
        }
      >
        <Table
          label="Webhooks"
          query={query}
          columns={COLUMNS}
          rowPath={pathOf}
          empty={
            <EmptyState icon={WebhookIcon} title="No webhooks">
              Add one to tell another system when a boot finishes or fails, or a new machine appears.
            </EmptyState>
          }
        />
        {revealed && all.some(({ id }) => id === revealed.id) && (
          <div role="status" className="flex flex-col gap-2 border-t p-4">
            <CodeBlock wrap title={`Signing secret of ${revealed.name}`} text={revealed.secret} />
            <div className="flex items-center justify-between gap-3">
              <p className="text-muted">Give it to the receiver now. It is not shown again.</p>
              <Button onClick={() => reveal(undefined)}>Done</Button>
            </div>
          </div>
        )}
      </Card>
      {chosen && (
        <DeliveriesCard key={chosen.id} webhook={chosen}>
          <WebhookActions webhook={chosen} onSecret={reveal} />
        </DeliveriesCard>
      )}
    </>
  );
}
