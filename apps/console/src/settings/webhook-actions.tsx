import type { Webhook, WebhookPatch, WebhookWithSecret } from '@bootline/contract/client';
import { KeyRound, Pencil, Send, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { WebhookForm } from './webhook-form.tsx';

export const REMOVING_WEBHOOK = ['removing-webhook'];

interface WebhookActionsProps {
  webhook: Webhook;
  onSecret: (webhook: WebhookWithSecret) => void;
}

export function WebhookActions({ webhook, onSecret }: WebhookActionsProps): ReactNode {
  const { id, name } = webhook;
  const params = { id };
  const resource = 'webhooks';
  const test = useChange({ resource, send: () => api('POST /webhooks/:id/test', { params }), toastErrors: true });
  const replace = useChange({ resource, send: () => api('POST /webhooks/:id/secret', { params }) });
  const remove = useChange({
    resource,
    key: REMOVING_WEBHOOK,
    send: () => api('DELETE /webhooks/:id', ifUnchanged(webhook)),
    done: () => `Removed ${name}`,
  });
  return (
    <div className="flex flex-wrap gap-2 border-b px-4 py-3">
      <Button icon={Send} busy={test.isPending} onClick={() => test.mutate()}>
        Send a test
      </Button>
      <Dialog
        title={`Edit ${name}`}
        description="With a new URL, what is waiting is sent there at once."
        trigger={<Button icon={Pencil}>Edit</Button>}
      >
        <EditForm webhook={webhook} />
      </Dialog>
      <Dialog
        title={`Replace the secret of ${name}?`}
        description="The old one stops working at once. What the receiver refuses in the meantime is tried again."
        trigger={<Button icon={KeyRound}>New secret</Button>}
      >
        <DialogForm submitLabel="Replace secret" onSubmit={async () => onSecret(await replace.mutateAsync())} />
      </Dialog>
      <Dialog
        title={`Remove ${name}?`}
        description="Its deliveries go with it, and those that are waiting are never sent."
        trigger={<Button icon={Trash2}>Remove</Button>}
      >
        <DialogForm submitLabel="Remove webhook" variant="danger" onSubmit={() => remove.mutateAsync()} />
      </Dialog>
    </div>
  );
}

const EditForm = editing('webhooks', 'webhook', EditFormBody);

function EditFormBody({ webhook }: { webhook: Webhook }): ReactNode {
  const edit = useEdit();
  const save = useChange({
    resource: 'webhooks',
    send: (body: WebhookPatch) => api('PATCH /webhooks/:id', { params: { id: webhook.id }, ...edit.request(body) }),
  });
  return <WebhookForm webhook={webhook} onSave={save.mutateAsync} />;
}
