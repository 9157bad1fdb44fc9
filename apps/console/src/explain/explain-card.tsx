import type { ReactNode } from 'react';
import { FirmwareSelect } from '../firmware/selects.tsx';
import { asFirmware } from '../firmware/vocabulary.ts';
import { ModelInput } from '../machines/model-input.tsx';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { Explanation } from './explanation.tsx';

export function ExplainCard(): ReactNode {
  const mac = useUrlParameter('mac');
  const model = useUrlParameter('model');
  const firmware = asFirmware(useUrlParameter('firmware'));
  return (
    <Card title="What would this machine boot, and why?">
      <form
        className="flex flex-col gap-3 border-b p-4 last:border-b-0"
        onSubmit={(event) => {
          event.preventDefault();
          const form = new FormData(event.currentTarget);
          setUrlParameters({
            mac: textIn(form, 'mac'),
            model: textIn(form, 'model'),
            firmware: textIn(form, 'firmware'),
          });
        }}
      >
        <Field label="MAC address">
          <Input name="mac" defaultValue={mac} placeholder="aa:bb:cc:dd:ee:ff" required />
        </Field>
        <Field label="Model" optional hint="Left empty, it is taken from the known machine.">
          <ModelInput defaultValue={model} />
        </Field>
        <Field label="Firmware">
          <FirmwareSelect blank="Work it out" defaultValue={firmware} />
        </Field>
        <Button type="submit">Explain</Button>
      </form>
      {mac && <Explanation mac={mac} model={model} firmware={firmware} />}
    </Card>
  );
}
