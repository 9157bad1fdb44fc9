import type { Machine } from '@bootline/contract/client';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useImpactGate } from '../impact/use-impact-gate.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { machinesTitle } from './machine-title.ts';

export const removalOf = (machines: Machine[]): { body: { ids: string[]; remove: true } } => ({
  body: { ids: machines.map(({ id }) => id), remove: true },
});

/** A machine's labels, and the mark that it is installed, may be all that keeps an installer from it. */
export function ForgetDialog({
  machines,
  onForget,
}: {
  machines: Machine[];
  onForget: () => Promise<unknown>;
}): ReactNode {
  const gate = useImpactGate();
  const submit = async (): Promise<unknown> =>
    (await gate.confirm(() => api.preview('POST /machines/bulk-edit', removalOf(machines)))) && onForget();
  return (
    <Dialog
      title={`Forget ${machinesTitle(machines)}?`}
      description="Names, labels and reserved addresses are removed, and boots stay. One that asks to boot again is recorded as a new machine."
      trigger={
        <Button icon={Trash2} disabled={machines.some(({ source }) => source !== null)}>
          Forget
        </Button>
      }
    >
      <DialogForm
        submitLabel={machines.length === 1 ? 'Forget machine' : 'Forget machines'}
        variant="danger"
        onSubmit={submit}
      />
      {gate.dialog}
    </Dialog>
  );
}
