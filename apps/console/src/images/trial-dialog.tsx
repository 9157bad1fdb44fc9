import type { Image, ImageVersion } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, PAGE_SIZE } from '../api/client.ts';
import { useBoots } from '../boots/queries.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, FieldGroup, Input } from '../ui/field.tsx';

const ARM_THEM = ' A PC that is already installed starts from its disk, so also arm it with Boot once.';

type Candidate = ImageVersion['trial'][number] & { model?: string | null };

interface TrialProps {
  image: Image;
  version: ImageVersion;
}

export function TrialDialog({ image, version }: TrialProps): ReactNode {
  return (
    <Dialog
      title={`Try version ${version.number}`}
      description={`Where these machines may boot ${image.name}, they get this version. All others keep version ${image.version}.${image.installer ? ARM_THEM : ''}`}
      trigger={<Button>{version.trial.length > 0 ? 'Change trial' : 'Try on machines'}</Button>}
    >
      <TrialForm image={image} version={version} />
    </Dialog>
  );
}

const TrialForm = editing('images', 'version', TrialFormBody);

function TrialFormBody({ image, version: { number, trial } }: TrialProps): ReactNode {
  const edit = useEdit();
  const [chosen, setChosen] = useState<Candidate[]>(trial);
  const [search, setSearch] = useState('');
  const q = search.trim() || undefined;
  const recent = useBoots({ imageId: image.id, limit: PAGE_SIZE }).data?.items ?? [];
  const found = useQuery({
    queryKey: ['machines', 'trial', q],
    queryFn: ({ signal }) => api('GET /machines', { query: { q, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
  }).data?.items.map(({ id, name, model, macs }) => ({ id, name, model, mac: macs[0] ?? '' }));
  const users = recent.flatMap(({ machineId: id, machineName: name, model, mac }) =>
    id ? { id, name, model, mac } : [],
  );
  // Before any search, those that boot this image come first.
  const offered = new Map([...(q ? [] : users), ...(found ?? [])].map((machine) => [machine.id, machine]));
  // Whatever is ticked stays in sight, whatever the search.
  const listed = [...chosen.filter(({ id }) => !offered.has(id)), ...offered.values()];

  const change = useGatedChange('images');
  const params = { id: image.id, number };
  const body = { trialMachineIds: chosen.map(({ id }) => id) };
  const done =
    chosen.length > 0
      ? `Trying version ${number} on ${plural(chosen.length, 'machine')}`
      : `No machine tries version ${number}`;
  const submit = (): Promise<boolean> =>
    change.apply('PATCH /images/:id/versions/:number', { params, ...edit.request(body) }, done);

  return (
    <>
      <DialogForm submitLabel={chosen.length === 0 && trial.length > 0 ? 'End the trial' : 'Save'} onSubmit={submit}>
        <Field label="Search">
          <Input
            value={search}
            onChange={({ target }) => setSearch(target.value)}
            placeholder="Name, model or MAC address"
          />
        </Field>
        <FieldGroup label="Machines" name="trialMachineIds" hint={`${plural(chosen.length, 'machine')} chosen.`}>
          <div className="flex h-64 flex-col gap-2.5 overflow-y-auto rounded-md border p-3">
            {listed.map((machine) => (
              <Choice
                key={machine.id}
                type="checkbox"
                label={machine.name ?? machine.mac}
                hint={[machine.model, machine.name && machine.mac].filter(Boolean).join(' · ')}
                checked={chosen.some(({ id }) => id === machine.id)}
                onChange={({ target }) =>
                  setChosen(target.checked ? [...chosen, machine] : chosen.filter(({ id }) => id !== machine.id))
                }
              />
            ))}
            {found && listed.length === 0 && <p className="text-muted">No known machine matches.</p>}
          </div>
        </FieldGroup>
      </DialogForm>
      {change.dialog}
    </>
  );
}
