import type { StoredSettings } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { plural } from '../text/format.ts';
import { CardNote } from '../ui/card.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { Choice, Field, Input, textIn } from '../ui/field.tsx';
import { Loaded } from '../ui/loaded.tsx';

const describe = (days: number | null): string =>
  days === null ? 'Boots are kept for ever' : `Boots are kept for ${plural(days, 'day')}`;

export function RetentionCard(): ReactNode {
  const settings = useQuery({ queryKey: ['settings'], queryFn: ({ signal }) => api('GET /settings', { signal }) });
  const canChange = useHasRole('admin');
  return (
    <EditCard
      title="Boot history"
      description="Older boots are deleted at once, with their events and packets, and cannot be brought back. To keep a copy, export them from the Boots page first."
      form={canChange && settings.data && <RetentionForm settings={settings.data} />}
    >
      <Loaded query={settings}>
        {({ bootRetentionDays: days }) => (
          <CardNote>
            <span className="font-medium text-ink">{describe(days)}.</span>{' '}
            {days === null
              ? 'The database grows with every boot.'
              : 'Deleting older ones never changes what a machine boots.'}
          </CardNote>
        )}
      </Loaded>
    </EditCard>
  );
}

const RetentionForm = editing('settings', 'settings', RetentionFormBody);

function RetentionFormBody({ settings: { bootRetentionDays: days } }: { settings: StoredSettings }): ReactNode {
  const edit = useEdit();
  const [forEver, setForEver] = useState(days === null);
  const change = useChange({
    resource: 'settings',
    send: (bootRetentionDays: number | null) => api('PATCH /settings', edit.request({ bootRetentionDays })),
    done: ({ bootRetentionDays }) => describe(bootRetentionDays),
  });
  return (
    <DialogForm
      submitLabel="Save"
      onSubmit={(form) => change.mutateAsync(forEver ? null : Number(textIn(form, 'days')))}
    >
      {!forEver && (
        <Field label="Days to keep" name="bootRetentionDays">
          <Input name="days" type="number" min={1} required defaultValue={days ?? ''} />
        </Field>
      )}
      <Choice
        type="checkbox"
        label="Keep boots for ever"
        checked={forEver}
        onChange={({ target }) => setForEver(target.checked)}
      />
    </DialogForm>
  );
}
