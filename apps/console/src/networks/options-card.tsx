import type { Network } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { OptionFacts } from '../dhcp-options/option-facts.tsx';
import { OptionFields } from '../dhcp-options/option-fields.tsx';
import { optionsOf, overridesIn } from '../dhcp-options/options.ts';
import { editing } from '../editing/editing.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { Facts } from '../ui/facts.tsx';
import { handsOutAddresses } from './modes.ts';
import { useNetworkPatch } from './queries.ts';

/** Most networks need these two, so their absence is worth showing. */
const ALWAYS_SHOWN = { router: null, dns: [] };

export function OptionsCard({ network }: { network: Network }): ReactNode {
  return (
    <EditCard
      title="DHCP options"
      note={!handsOutAddresses(network.effectiveMode) && 'not used in this mode'}
      description="What a device is told along with its address. A machine can override each."
      form={useHasRole('admin') && <OptionsForm network={network} />}
    >
      <Facts>
        <OptionFacts options={overridesIn(optionsOf(network), ALWAYS_SHOWN)} />
      </Facts>
    </EditCard>
  );
}

const OptionsForm = editing('networks', 'network', OptionsFormBody);

function OptionsFormBody({ network }: { network: Network }): ReactNode {
  const [options, setOptions] = useState(optionsOf(network));
  const save = useNetworkPatch(network.id);
  return (
    <DialogForm submitLabel="Save" onSubmit={() => save.mutateAsync(options)}>
      <OptionFields options={options} onChange={setOptions} blank="None" />
    </DialogForm>
  );
}
