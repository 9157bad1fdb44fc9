import type { ExplainRequest } from '@bootline/contract/client';
import { useSearchParams } from 'next/navigation';
import { useState, type ReactNode, type SubmitEvent } from 'react';
import { FirmwareSelect } from '../firmware/selects.tsx';
import { asFirmware } from '../firmware/vocabulary.ts';
import { MachineInput } from '../machines/machine-input.tsx';
import { ModelInput } from '../machines/model-input.tsx';
import { useLabelSuggestions } from '../machines/queries.ts';
import { setUrlParameters } from '../navigation/use-url-state.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { fromLocalInput, localTimeZone, toLocalInput } from '../text/local-time.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Field, Input, Select, textIn } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { Explanation } from './explanation.tsx';

const TEXTS = ['mac', 'model', 'firmware', 'vendor', 'serial', 'uuid', 'networkId'];
/** A label may hold commas and spaces, but no control character. */
const LABEL_SEPARATOR = '\n';

function requestIn(address: Pick<URLSearchParams, 'get'>): Partial<ExplainRequest> {
  const text = (name: string): string | undefined => address.get(name) || undefined;
  return {
    ...Object.fromEntries(TEXTS.map((name) => [name, text(name)])),
    firmware: asFirmware(text('firmware')),
    labels: text('labels')?.split(LABEL_SEPARATOR),
    at: text('at'),
  };
}

export function ExplainCard(): ReactNode {
  const { mac, ...facts } = requestIn(useSearchParams());
  const [labels, setLabels] = useState(facts.labels ?? []);
  const [startsOpen] = useState(Object.values(facts).some(Boolean));
  const networks = useAllNetworks().data;

  const explain = (event: SubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    setUrlParameters({
      ...Object.fromEntries(TEXTS.map((name) => [name, textIn(form, name)])),
      labels: labels.join(LABEL_SEPARATOR),
      at: fromLocalInput(textIn(form, 'at')),
    });
  };

  return (
    <Card title="What would this machine boot, and why?">
      <form id="explain" className="flex scroll-mt-40 flex-col gap-3 border-b p-4 last:border-b-0" onSubmit={explain}>
        <Field label="MAC address">
          <MachineInput defaultValue={mac} placeholder="Or type a name to look it up" required />
        </Field>
        <details open={startsOpen}>
          <summary className="rounded-sm text-muted hover:text-ink">Imagine another model, labels or time</summary>
          <div className="mt-3 flex flex-col gap-3">
            <p className="text-xs text-muted">Whatever you leave empty is taken from the known machine.</p>
            <Field label="Model">
              <ModelInput defaultValue={facts.model} />
            </Field>
            <Field label="Firmware">
              <FirmwareSelect blank="Work it out" defaultValue={facts.firmware} />
            </Field>
            <div className="grid grid-cols-2 gap-3">
              <Field label="Vendor">
                <Input name="vendor" defaultValue={facts.vendor} />
              </Field>
              <Field label="Serial number">
                <Input name="serial" defaultValue={facts.serial} />
              </Field>
            </div>
            <Field label="UUID">
              <Input name="uuid" defaultValue={facts.uuid} />
            </Field>
            {networks && (
              <Field label="Network">
                <Select name="networkId" defaultValue={facts.networkId}>
                  <option value="">Where it was last seen</option>
                  {networks.map(({ id, name }) => (
                    <option key={id} value={id}>
                      {name}
                    </option>
                  ))}
                </Select>
              </Field>
            )}
            <Field label="Labels" hint="In place of its own.">
              <ListInput values={labels} onChange={setLabels} suggestions={useLabelSuggestions()} />
            </Field>
            <Field label="Time" hint={`In ${localTimeZone()}. Left empty, now.`}>
              <Input type="datetime-local" name="at" defaultValue={toLocalInput(facts.at)} />
            </Field>
          </div>
        </details>
        <Button type="submit">Explain</Button>
      </form>
      {mac && <Explanation mac={mac} {...facts} />}
    </Card>
  );
}
