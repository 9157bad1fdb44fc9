import type { ReactNode } from 'react';
import { ModelInput } from '../machines/model-input.tsx';
import { setUrlParameters, useUrlParameter } from '../navigation/use-url-state.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import { Explanation } from './explanation.tsx';

export function ExplainCard(): ReactNode {
  const mac = useUrlParameter('mac');
  const model = useUrlParameter('model');
  return (
    <Card title="What would this machine boot, and why?">
      <form
        className="flex flex-col gap-3 border-b p-4 last:border-b-0"
        onSubmit={(event) => {
          event.preventDefault();
          const form = new FormData(event.currentTarget);
          setUrlParameters({ mac: textIn(form, 'mac'), model: textIn(form, 'model') });
        }}
      >
        <Field label="MAC address">
          <Input name="mac" defaultValue={mac} placeholder="aa:bb:cc:dd:ee:ff" required />
        </Field>
        <Field label="Model" optional hint="Left empty, it is taken from the known machine.">
          <ModelInput defaultValue={model} />
        </Field>
        <Button type="submit">Explain</Button>
      </form>
      {mac && <Explanation mac={mac} model={model} />}
    </Card>
  );
}
