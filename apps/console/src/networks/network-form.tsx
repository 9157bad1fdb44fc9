import type { Network, NewNetwork } from '@bootline/contract/client';
import { useRouter } from 'next/navigation';
import type { ReactElement, ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { editing } from '../editing/editing.tsx';
import { networkPath } from '../navigation/paths.ts';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { useNetworkPatch } from './queries.ts';

/** `relay` is the address of one that has been heard. */
export function AddNetworkDialog({ trigger, relay }: { trigger: ReactElement; relay?: string }): ReactNode {
  return (
    <Dialog
      title="Add a relayed network"
      description="For a VLAN or subnet whose router relays DHCP to this server. It starts in proxy mode, which hands out no addresses."
      trigger={trigger}
    >
      <AddNetworkForm relay={relay} />
    </Dialog>
  );
}

function AddNetworkForm({ relay }: { relay: string | undefined }): ReactNode {
  const router = useRouter();
  const add = useChange({
    resource: 'networks',
    send: (body: NewNetwork) => api('POST /networks', { body }),
    done: ({ name }) => `Added ${name}`,
  });
  const submit = async (form: FormData): Promise<void> => {
    const { id } = await add.mutateAsync({
      name: textIn(form, 'name'),
      cidr: textIn(form, 'cidr') ?? '',
      mode: 'proxy',
    });
    router.push(networkPath(id));
  };
  return (
    <DialogForm submitLabel="Add network" onSubmit={submit}>
      {relay ? (
        <SubnetField
          cidr={relay.replace(/\d+$/, '0/24')}
          hint={`A guess from ${relay}: a relay does not send its subnet's size. Check it on the router.`}
        />
      ) : (
        <SubnetField />
      )}
      <Field label="Name" name="name" optional>
        <Input name="name" placeholder="Such as Second floor" />
      </Field>
    </DialogForm>
  );
}

export const EditNetworkForm = editing('networks', 'network', EditNetworkFormBody);

function EditNetworkFormBody({ network }: { network: Network }): ReactNode {
  const save = useNetworkPatch(network.id);
  return (
    <DialogForm
      submitLabel="Save"
      onSubmit={(form) => save.mutateAsync({ name: textIn(form, 'name') ?? '', cidr: textIn(form, 'cidr') })}
    >
      <Field label="Name" name="name">
        <Input name="name" defaultValue={network.name} required />
      </Field>
      {!network.link && <SubnetField cidr={network.cidr} />}
    </DialogForm>
  );
}

function SubnetField({ cidr, hint }: { cidr?: string; hint?: string }): ReactNode {
  return (
    <Field label="Subnet" name="cidr" hint={hint ?? "The one that holds the relay's own address."}>
      <Input name="cidr" defaultValue={cidr} placeholder="Such as 192.0.2.0/24" required />
    </Field>
  );
}
