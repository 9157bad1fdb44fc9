import type { Machine, PowerRequest } from '@bootline/contract/client';
import { Crosshair } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useAllImages } from '../images/queries.ts';
import { ImageSelect } from '../images/image-select.tsx';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { formatSeconds, TIME_UNITS } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, FieldPair, Select, textIn } from '../ui/field.tsx';
import { machinesTitle } from './machine-title.ts';
import { usePower } from './use-power.ts';

const { hour, day } = TIME_UNITS;
const EXPIRIES = [hour, 4 * hour, 12 * hour, day, 3 * day, 7 * day, 30 * day];

const SEQUELS = {
  wait: { label: 'Wait for its next start', submit: 'Arm', power: undefined },
  wake: { label: 'Wake it now', submit: 'Arm and wake', power: { action: 'wake' } },
  restart: {
    label: 'Restart it now, by Redfish',
    submit: 'Arm and restart',
    power: { action: 'restart', nextBoot: 'network' },
  },
} satisfies Record<string, { label: string; submit: string; power: PowerRequest | undefined }>;

type Sequel = keyof typeof SEQUELS;

export function BootOnceDialog({ machines }: { machines: Machine[] }): ReactNode {
  return (
    <Dialog
      title={`Boot once: ${machinesTitle(machines)}`}
      description="The image is the default for one boot, even if it is restricted. Only a boot that gets its files spends it."
      trigger={<Button icon={Crosshair}>Boot once</Button>}
    >
      <BootOnceForm machines={machines} />
    </Dialog>
  );
}

function BootOnceForm({ machines }: { machines: Machine[] }): ReactNode {
  const images = useAllImages().data?.filter(({ enabled }) => enabled) ?? [];
  const [sequel, setSequel] = useState<Sequel>('wait');
  const change = useGatedChange('machines');
  const power = usePower();
  const sequels = Object.entries(SEQUELS).filter(([id]) => id !== 'restart' || machines.every(({ bmc }) => bmc));

  const arm = async (form: FormData): Promise<boolean> => {
    const bootOnceExpiresAt = new Date(Date.now() + 1000 * Number(form.get('expiry'))).toISOString();
    const body = { ids: machines.map(({ id }) => id), set: { bootOnce: textIn(form, 'image'), bootOnceExpiresAt } };
    if (!(await change.apply('POST /machines/bulk-edit', { body }, `Armed ${machinesTitle(machines)}`))) return false;
    const request = SEQUELS[sequel].power;
    if (request) power.mutate({ machines, body: request });
    return true;
  };

  return (
    <DialogForm
      submitLabel={SEQUELS[sequel].submit}
      variant={sequel === 'restart' ? 'danger' : 'primary'}
      onSubmit={arm}
    >
      <Field label="Image" name="set.bootOnce">
        <ImageSelect name="image" images={images} />
      </Field>
      <FieldPair>
        <Field label="Expires in" name="set.bootOnceExpiresAt">
          <Select name="expiry" defaultValue={day}>
            {EXPIRIES.map((seconds) => (
              <option key={seconds} value={seconds}>
                {formatSeconds(seconds)}
              </option>
            ))}
          </Select>
        </Field>
        <Field label="Then">
          <Select value={sequel} onChange={(event) => setSequel(event.target.value as Sequel)}>
            {sequels.map(([id, { label }]) => (
              <option key={id} value={id}>
                {label}
              </option>
            ))}
          </Select>
        </Field>
      </FieldPair>
      {sequel === 'restart' && (
        <Callout tone="warn">Whatever is running is interrupted, and unsaved work is lost.</Callout>
      )}
      {change.dialog}
    </DialogForm>
  );
}
