import type { Image, ImageVersion } from '@bootline/contract/client';
import { useQuery, keepPreviousData } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, PAGE_SIZE } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useImpactGate } from '../impact/use-impact-gate.tsx';
import { plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, FieldGroup, Input } from '../ui/field.tsx';

const ROUTE = 'PATCH /images/:id/versions/:number';

interface TrialProps {
  image: Image;
  version: ImageVersion;
}

export function TrialDialog({ image, version }: TrialProps): ReactNode {
  return (
    <Dialog
      title={`Try version ${version.number}`}
      description={`Where these machines may boot ${image.name}, they get this version. All others keep version ${image.version}.`}
      trigger={<Button>{version.trial.length > 0 ? 'Change trial' : 'Try on machines'}</Button>}
    >
      <TrialForm image={image} version={version} />
    </Dialog>
  );
}

function TrialForm({ image, version: { number, trial } }: TrialProps): ReactNode {
  const [chosen, setChosen] = useState(trial);
  const [search, setSearch] = useState('');
  const q = search.trim() || undefined;
  const found = useQuery({
    queryKey: ['machines', 'trial', q],
    queryFn: ({ signal }) => api('GET /machines', { query: { q, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
  }).data?.items.map(({ id, name, macs }) => ({ id, name, mac: macs[0] ?? '' }));
  // Whatever is ticked stays in sight, whatever the search.
  const listed = [...chosen.filter(({ id }) => !found?.some((machine) => machine.id === id)), ...(found ?? [])];

  const gate = useImpactGate();
  const request = { params: { id: image.id, number }, body: { trialMachineIds: chosen.map(({ id }) => id) } };
  const save = useChange({
    resource: 'images',
    send: () => api(ROUTE, request),
    done: ({ trial: { length } }) =>
      length ? `Trying version ${number} on ${plural(length, 'machine')}` : 'Ended the trial',
  });
  const submit = async (): Promise<unknown> =>
    (await gate.confirm(() => api.preview(ROUTE, request))) && save.mutateAsync();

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
          <div className="flex h-52 flex-col gap-2.5 overflow-y-auto rounded-md border p-3">
            {listed.map((machine) => (
              <Choice
                key={machine.id}
                type="checkbox"
                label={machine.name ? `${machine.name} · ${machine.mac}` : machine.mac}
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
      {gate.dialog}
    </>
  );
}
