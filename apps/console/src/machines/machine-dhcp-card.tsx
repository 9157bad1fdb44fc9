import type { Machine, MachineDhcp } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { OptionFacts } from '../dhcp-options/option-facts.tsx';
import { OptionFields } from '../dhcp-options/option-fields.tsx';
import { optionsOf, overridesIn } from '../dhcp-options/options.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { CardNote } from '../ui/card.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { EditCard } from '../ui/edit-card.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { machineTitle } from './machine-title.ts';

export function MachineDhcpCard({ machine }: { machine: Machine }): ReactNode {
  const { dhcp } = machine;
  return (
    <EditCard
      title="DHCP options"
      description="What you fill in replaces its network's value, where Bootline hands out its address."
      form={useHasRole('operator') && machine.source === null && <MachineDhcpForm machine={machine} />}
    >
      {Object.keys(dhcp).length === 0 ? (
        <CardNote>The same as its network&apos;s.</CardNote>
      ) : (
        <Facts>
          {dhcp.hostName && <Fact label="Host name">{codeLines([dhcp.hostName])}</Fact>}
          <OptionFacts options={dhcp} />
          {dhcp.plan9?.fs && <Fact label="Plan 9 file server">{codeLines([dhcp.plan9.fs])}</Fact>}
          {dhcp.plan9?.auth && <Fact label="Plan 9 auth server">{codeLines([dhcp.plan9.auth])}</Fact>}
        </Facts>
      )}
    </EditCard>
  );
}

const MachineDhcpForm = editing('machines', 'machine', MachineDhcpFormBody);

function MachineDhcpFormBody({ machine }: { machine: Machine }): ReactNode {
  const edit = useEdit();
  const [options, setOptions] = useState(optionsOf(machine.dhcp));
  const save = useChange({
    resource: 'machines',
    send: (dhcp: MachineDhcp) => api('PATCH /machines/:id', { params: { id: machine.id }, ...edit.request({ dhcp }) }),
    done: (saved) => `Saved ${machineTitle(saved)}`,
  });
  return (
    <DialogForm
      submitLabel="Save"
      onSubmit={(form) =>
        save.mutateAsync({
          ...overridesIn(options, machine.dhcp),
          hostName: textIn(form, 'hostName'),
          plan9: machine.dhcp.plan9,
        })
      }
    >
      <Field label="Host name" name="dhcp.hostName" hint="Left empty, its name, if that is a valid host name.">
        <Input name="hostName" defaultValue={machine.dhcp.hostName} />
      </Field>
      <OptionFields options={options} onChange={setOptions} prefix="dhcp." blank="As its network" />
    </DialogForm>
  );
}
