import type { Brake } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { editing } from '../editing/editing.tsx';
import { plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Switch } from '../ui/switch.tsx';
import { useBrake, useBrakeLimit } from './queries.ts';
import { useBrakeSwitch } from './use-brake-switch.ts';

export function BrakeCard(): ReactNode {
  const brake = useBrake();
  const canChange = useHasRole('operator');
  const { setPaused, dialog } = useBrakeSwitch();
  const limitDialog = canChange && brake.data && <LimitDialog brake={brake.data} />;
  return (
    <Card title="Emergency brake" action={limitDialog}>
      <Loaded query={brake}>
        {({ paused, limit, recentInstalls }) => (
          <div className="flex flex-col gap-1.5 p-4">
            <label className="flex items-center justify-between font-medium">
              Pause all installers
              <Switch label="Pause all installers" checked={paused} disabled={!canChange} onChange={setPaused} />
            </label>
            <p className="text-muted">
              {limit === null
                ? 'No limit is set, so it never trips by itself.'
                : `It trips above ${plural(limit, 'machine')} in ten minutes, and has counted ${recentInstalls}.`}
            </p>
          </div>
        )}
      </Loaded>
      {dialog}
    </Card>
  );
}

function LimitDialog({ brake }: { brake: Brake }): ReactNode {
  return (
    <Dialog
      title="Limit installs"
      description="The brake trips when more machines than this start an installer within ten minutes."
      trigger={
        <Button variant="quiet" className="-mr-2">
          Set a limit
        </Button>
      }
    >
      <LimitForm brake={brake} />
    </Dialog>
  );
}

const LimitForm = editing('brake', 'brake', LimitFormBody);

function LimitFormBody({ brake: { limit } }: { brake: Brake }): ReactNode {
  const change = useBrakeLimit();
  const submit = (form: FormData): Promise<unknown> => {
    const typed = textIn(form, 'limit');
    return change.mutateAsync(typed === undefined ? null : Number(typed));
  };
  return (
    <DialogForm submitLabel="Save" onSubmit={submit}>
      <Field label="Machines" name="limit" optional hint="Leave it blank for no limit.">
        <Input name="limit" type="number" min={1} defaultValue={limit ?? ''} />
      </Field>
    </DialogForm>
  );
}
