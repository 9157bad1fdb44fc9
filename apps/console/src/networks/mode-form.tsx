import type { Network, NetworkMode } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { editing } from '../editing/editing.tsx';
import { Callout } from '../ui/callout.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { BoxedChoice, Choice, Field, FieldGroup, Input, textIn } from '../ui/field.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { handsOutAddresses, MODE_IDS, MODES } from './modes.ts';
import { PoolFields, poolIn } from './pool-fields.tsx';
import { useNetworkPatch } from './queries.ts';

export const ModeForm = editing('networks', 'network', ModeFormBody);

function ModeFormBody({ network }: { network: Network }): ReactNode {
  const before = network.mode;
  const [mode, setMode] = useState(before);
  const save = useNetworkPatch(network.id, { done: (saved) => `${saved.name} is set to ${saved.mode} mode` });

  const starting = mode !== before && handsOutAddresses(mode);
  const stopping = handsOutAddresses(before) && !handsOutAddresses(mode) && network.activeLeases > 0;
  const contested = starting && network.otherServers.length > 0;
  return (
    <DialogForm
      submitLabel={starting ? 'Hand out addresses' : 'Save'}
      variant={contested ? 'danger' : 'primary'}
      onSubmit={(form) =>
        save.mutateAsync({ mode, pool: mode === 'pool' ? poolIn(form) : undefined, router: textIn(form, 'router') })
      }
    >
      <FieldGroup label="Mode" name="mode">
        {MODE_IDS.map((id) => (
          <BoxedChoice
            key={id}
            name="mode"
            label={MODES[id].label}
            hint={MODES[id].meaning}
            checked={mode === id}
            autoFocus={before === id}
            onChange={() => setMode(id)}
          />
        ))}
      </FieldGroup>
      {mode === 'pool' && <PoolFields network={network} required />}
      {starting && network.router === null && <RouterField network={network} />}
      {starting && <StartWarning network={network} mode={mode} />}
      {contested && <Choice type="checkbox" required label="I have checked that they will not clash" />}
      {stopping && (
        <Callout tone="warn" title="Leases will not be renewed">
          Devices lose their addresses as their leases end, unless another DHCP server takes over.
        </Callout>
      )}
    </DialogForm>
  );
}

function RouterField({ network: { link, customOptions } }: { network: Network }): ReactNode {
  const hint = link
    ? 'Without one, machines reach nothing beyond this subnet.'
    : "Usually the relay's own address. Without one, machines cannot reach Bootline for their files.";
  // A custom option may give the routes instead.
  const required = !link && customOptions.length === 0;
  return (
    <Field label="Router" name="router" hint={hint} optional={!required}>
      <Input name="router" required={required} />
    </Field>
  );
}

function StartWarning({ network, mode }: { network: Network; mode: NetworkMode }): ReactNode {
  const who = mode === 'pool' ? 'any device' : 'a machine with a reservation';
  const { length } = network.otherServers;
  if (length === 0) {
    return (
      <Callout tone="warn" title={`Bootline will be a DHCP server on ${network.cidr}`}>
        No other has been heard here, but one is heard only when a device chooses it. If there is one, {who} may take
        its address from either. Proxy mode is safe beside it.
      </Callout>
    );
  }
  return (
    <Callout tone="bad" title={`${length === 1 ? 'Another DHCP server is' : 'Other DHCP servers are'} at work here`}>
      <OtherServers network={network} />
      <p className="mt-1">
        With Bootline answering too, {who} takes whichever offer comes first, and may lose its connection. Proxy mode
        boots machines without that risk.
      </p>
    </Callout>
  );
}

export function OtherServers({ network }: { network: Network }): ReactNode {
  return (
    <ul>
      {network.otherServers.map(({ address, lastHeardAt }) => (
        <li key={address}>
          <code className="mr-1 font-medium">{address}</code>{' '}
          <span className="text-muted">
            last heard <RelativeTime at={lastHeardAt} />
          </span>
        </li>
      ))}
    </ul>
  );
}
