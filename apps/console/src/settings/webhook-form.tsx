import type { NewWebhook, Webhook, WebhookEvent } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, FieldGroup, Input, textIn } from '../ui/field.tsx';
import { EVENT_NAMES } from './vocabulary.ts';

const HINTS: Record<WebhookEvent, string> = {
  'boot.finished': 'A machine got everything that it needs to start.',
  'boot.failed': 'A boot stalled or was refused; the message has the cause and the fix.',
  'machine.discovered': 'A machine asked to boot for the first time.',
};

interface WebhookFormProps {
  webhook?: Webhook;
  onSave: (body: NewWebhook) => Promise<unknown>;
}

export function WebhookForm({ webhook, onSave }: WebhookFormProps): ReactNode {
  const submit = (form: FormData): Promise<unknown> =>
    onSave({
      url: textIn(form, 'url') ?? '',
      name: textIn(form, 'name'),
      events: form.getAll('events') as WebhookEvent[],
    });
  return (
    <DialogForm submitLabel={webhook ? 'Save' : 'Add webhook'} onSubmit={submit}>
      <Field label="URL" name="url">
        <Input name="url" defaultValue={webhook?.url} placeholder="Such as https://example.com/bootline" required />
      </Field>
      <Field label="Name" name="name" optional={!webhook}>
        <Input name="name" defaultValue={webhook?.name} required={Boolean(webhook)} />
      </Field>
      <FieldGroup label="Events" name="events">
        {(Object.keys(HINTS) as WebhookEvent[]).map((event) => (
          <Choice
            key={event}
            type="checkbox"
            name="events"
            value={event}
            label={EVENT_NAMES[event]}
            hint={HINTS[event]}
            defaultChecked={webhook?.events.includes(event) ?? true}
          />
        ))}
      </FieldGroup>
    </DialogForm>
  );
}
