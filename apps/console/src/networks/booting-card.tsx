import type { Network } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { editing } from '../editing/editing.tsx';
import { asChain, CHAIN_IDS, CHAINS } from '../firmware/vocabulary.ts';
import { formatSeconds } from '../text/format.ts';
import { DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { Fact, Facts } from '../ui/facts.tsx';
import { BoxedChoice, Field, FieldGroup, Input, textIn } from '../ui/field.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { useNetworkPatch } from './queries.ts';

export function BootingCard({ network }: { network: Network }): ReactNode {
  return (
    <EditCard
      title="Booting PCs"
      description="DHCP does not reveal whether Secure Boot is on, so it is set here. A machine or an image can override it."
      form={useHasRole('admin') && <BootingForm network={network} />}
    >
      <Facts>
        <Fact label="Boot chain">
          {CHAINS[network.chain].label}
          <TextLink href="/loaders" className="block text-xs">
            See its loaders
          </TextLink>
        </Fact>
        <Fact label="Menu time">{formatSeconds(network.menuSeconds)}</Fact>
      </Facts>
    </EditCard>
  );
}

const BootingForm = editing('networks', 'network', BootingFormBody);

function BootingFormBody({ network }: { network: Network }): ReactNode {
  const save = useNetworkPatch(network.id);
  const submit = (form: FormData): Promise<unknown> =>
    save.mutateAsync({ chain: asChain(textIn(form, 'chain')), menuSeconds: Number(form.get('menuSeconds')) });
  return (
    <DialogForm submitLabel="Save" onSubmit={submit}>
      <FieldGroup label="Boot chain" name="chain" hint="For UEFI machines. A BIOS machine always gets iPXE.">
        {CHAIN_IDS.map((id) => (
          <BoxedChoice
            key={id}
            name="chain"
            value={id}
            label={CHAINS[id].label}
            hint={CHAINS[id].meaning}
            defaultChecked={network.chain === id}
          />
        ))}
      </FieldGroup>
      <Field
        label="Menu time"
        name="menuSeconds"
        hint="Seconds that a menu of several images waits before it starts the default."
      >
        <Input
          name="menuSeconds"
          type="number"
          min={1}
          max={3600}
          defaultValue={network.menuSeconds}
          required
          className="max-w-24"
        />
      </Field>
    </DialogForm>
  );
}
