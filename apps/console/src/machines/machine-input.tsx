import { useId, useState, type ComponentProps, type ReactNode } from 'react';
import { Input } from '../ui/field.tsx';
import { machineTitle } from './machine-title.ts';
import { useMachines } from './queries.ts';

/** A form's `mac`. Typing a name suggests the addresses of the machines that match. */
export function MachineInput(
  props: Pick<ComponentProps<'input'>, 'defaultValue' | 'placeholder' | 'required'>,
): ReactNode {
  const listId = useId();
  const [typed, setTyped] = useState('');
  const machines = useMachines({ q: typed.trim() || undefined }).data?.items ?? [];
  return (
    <>
      <Input name="mac" list={listId} maxLength={64} onChange={(event) => setTyped(event.target.value)} {...props} />
      <datalist id={listId}>
        {machines.map((machine) => (
          <option key={machine.id} value={machine.macs[0]} label={machineTitle(machine)} />
        ))}
      </datalist>
    </>
  );
}
