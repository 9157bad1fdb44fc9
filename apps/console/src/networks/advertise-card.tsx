import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { editing } from '../editing/editing.tsx';
import { CardNote } from '../ui/card.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { useNetworkPatch } from './queries.ts';

const OVERRIDES = [
  { name: 'serverId', label: 'DHCP server', hint: 'The server identifier, to which devices send their renewals.' },
  { name: 'tftpAddress', label: 'TFTP server', hint: 'Where firmware fetches its loader.' },
  { name: 'httpUrl', label: 'HTTP URL', hint: 'Starts every URL, such as http://boot.example.org:8069' },
] as const;

export function AdvertiseCard({ network }: { network: Network }): ReactNode {
  const set = OVERRIDES.filter(({ name }) => network.advertise[name] !== null);
  return (
    <EditCard
      title="Advertised addresses"
      description="What machines are told in place of Bootline's own address: behind NAT, or when another server has the files."
      form={useHasRole('admin') && <AdvertiseForm network={network} />}
    >
      {set.length === 0 ? (
        <CardNote>Machines are told Bootline&apos;s own address.</CardNote>
      ) : (
        <Facts>
          {set.map(({ name, label }) => (
            <Fact key={name} label={label}>
              {codeLines([network.advertise[name]])}
            </Fact>
          ))}
        </Facts>
      )}
    </EditCard>
  );
}

const AdvertiseForm = editing('networks', 'network', AdvertiseFormBody);

function AdvertiseFormBody({ network }: { network: Network }): ReactNode {
  const save = useNetworkPatch(network.id);
  const submit = (form: FormData): Promise<unknown> =>
    save.mutateAsync({
      advertise: Object.fromEntries(OVERRIDES.map(({ name }) => [name, textIn(form, name) ?? null])),
    });
  return (
    <DialogForm submitLabel="Save" onSubmit={submit}>
      {OVERRIDES.map(({ name, label, hint }) => (
        <Field key={name} label={label} name={`advertise.${name}`} hint={hint} optional>
          <Input name={name} defaultValue={network.advertise[name] ?? ''} placeholder="Bootline's own" />
        </Field>
      ))}
    </DialogForm>
  );
}
