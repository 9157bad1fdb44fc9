import type { Machine } from '@bootline/contract/client';
import { AlarmClock, CircleOff, ListChecks, Tag } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { formatCount } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { SelectionBar } from '../ui/selection.tsx';
import { BootOnceDialog } from './boot-once-dialog.tsx';
import { ForgetDialog, removalOf } from './forget-dialog.tsx';
import { machinesTitle } from './machine-title.ts';
import { useLabelSuggestions } from './queries.ts';
import type { MachineSelection } from './use-machine-selection.ts';
import { usePower } from './use-power.ts';

/** What can be done to the selected machines. */
export function BulkBar({ selection }: { selection: MachineSelection }): ReactNode {
  const { selected: machines, clear, selectMatches, busy, cutShort } = selection;
  const title = machinesTitle(machines);
  const armed = machines.filter(({ bootOnce }) => bootOnce);
  const watched = machines.filter(({ source }) => source !== null).length;
  const notes = [
    cutShort && 'the most at a time; older ones match too',
    watched > 0 && `${formatCount(watched)} read-only`,
  ];
  const change = useGatedChange('machines');
  const power = usePower();
  const forget = useChange({
    resource: 'machines',
    send: (gone: Machine[]) => api('POST /machines/bulk-edit', removalOf(gone)),
    done: (_, gone) => `Forgot ${machinesTitle(gone)}`,
  });
  const disarm = (): void => {
    const body = { ids: armed.map(({ id }) => id), set: { bootOnce: null } };
    change.attempt('POST /machines/bulk-edit', { body }, `Disarmed ${machinesTitle(armed)}`);
  };

  return (
    <SelectionBar count={machines.length} note={notes.filter(Boolean).join('; ')} onClear={clear}>
      {selectMatches && (
        <Button variant="quiet" icon={ListChecks} busy={busy} onClick={selectMatches}>
          Select all that match
        </Button>
      )}
      <Dialog
        title={`Labels of ${title}`}
        description="Labels that you do not name stay as they are."
        trigger={
          <Button icon={Tag} disabled={watched > 0}>
            Labels
          </Button>
        }
      >
        <LabelsForm machines={machines} />
      </Dialog>
      <BootOnceDialog machines={machines} />
      <Button icon={CircleOff} disabled={armed.length === 0} busy={change.busy} onClick={disarm}>
        Disarm
      </Button>
      <Button
        icon={AlarmClock}
        busy={power.isPending}
        onClick={() => power.mutate({ machines, body: { action: 'wake' } })}
      >
        Wake
      </Button>
      <ForgetDialog machines={machines} onForget={() => forget.mutateAsync(machines)} />
      {change.dialog}
    </SelectionBar>
  );
}

function LabelsForm({ machines }: { machines: Machine[] }): ReactNode {
  const [addLabels, setAddLabels] = useState<string[]>([]);
  const [removeLabels, setRemoveLabels] = useState<string[]>([]);
  const change = useGatedChange('machines');
  const held = [...new Set(machines.flatMap(({ labels }) => labels))].map((value) => ({ value }));
  const body = { ids: machines.map(({ id }) => id), addLabels, removeLabels };
  return (
    <DialogForm
      submitLabel="Save"
      onSubmit={() =>
        change.apply('POST /machines/bulk-edit', { body }, `Saved the labels of ${machinesTitle(machines)}`)
      }
    >
      <Field label="Add" name="addLabels" hint="Press Enter after each.">
        <ListInput
          values={addLabels}
          onChange={setAddLabels}
          suggestions={useLabelSuggestions()}
          placeholder="Such as room-101"
          required={removeLabels.length === 0}
        />
      </Field>
      <Field label="Remove" name="removeLabels">
        <ListInput values={removeLabels} onChange={setRemoveLabels} suggestions={held} />
      </Field>
      {change.dialog}
    </DialogForm>
  );
}
