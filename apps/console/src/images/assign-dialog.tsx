import type { Image, Match } from '@bootline/contract/client';
import { Plus } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { InstallerWarning } from '../entitlements/installer-warning.tsx';
import { useImpactGate, type ImpactGate } from '../impact/use-impact-gate.tsx';
import { useLabelSuggestions, useModelSuggestions } from '../machines/queries.ts';
import { formatList } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, Select } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { excludedByBundle } from './bundle-models.ts';

const LONGEST_RULE_NAME = 200;

type Criterion = keyof Pick<Match, 'models' | 'macs' | 'labels'>;

const CRITERIA: Record<Criterion, { option: string; label: string; example: string; hint: string }> = {
  models: {
    option: 'Model',
    label: 'Models',
    example: 'OptiPlex 7010 or iMac14,2',
    hint: 'A * stands for anything, as in MacBookPro11,*',
  },
  macs: {
    option: 'MAC address',
    label: 'MAC addresses',
    example: 'aa:bb:cc:dd:ee:ff',
    hint: 'Or paste a column of them.',
  },
  labels: {
    option: 'Label',
    label: 'Labels',
    example: 'room-101',
    hint: 'Labels are given to machines on their pages.',
  },
};

export function AssignDialog({ image }: { image: Image }): ReactNode {
  return (
    <Dialog
      title="Assign to machines"
      description={`Adds a rule that lets these machines boot ${image.name}.`}
      trigger={
        <Button variant="primary" icon={Plus}>
          Assign to machines
        </Button>
      }
    >
      <AssignForm image={image} />
    </Dialog>
  );
}

function AssignForm({ image }: { image: Image }): ReactNode {
  const [by, setBy] = useState<Criterion>('models');
  const [values, setValues] = useState<string[]>([]);
  const [asDefault, setAsDefault] = useState(!image.installer);
  const [exclusive, setExclusive] = useState(false);
  const gate = useImpactGate();
  const assign = useAssign(image, gate.confirm);

  const bundleModels = image.nbi?.models ?? [];
  const known = useModelSuggestions();
  const listedOnly = bundleModels.filter((model) => !known.some(({ value }) => value === model));
  const models = [...known, ...listedOnly.map((value) => ({ value, note: 'listed in the bundle' }))];
  const suggestions = { models, labels: useLabelSuggestions(), macs: [] };
  const excluded = by === 'models' ? excludedByBundle(values, bundleModels) : [];
  const warning = excluded.length > 0 && `The bundle does not list ${formatList(excluded, 'or')}`;

  const submit = async (): Promise<boolean> => {
    if (!(await assign({ by, values, asDefault, exclusive }))) return false;
    // A model that was still being typed is added by the click, too late to read the warning below.
    if (warning) toast.warning(warning, { description: 'It will not be offered this image until the bundle does.' });
    return true;
  };

  return (
    <>
      <DialogForm submitLabel="Assign" onSubmit={submit}>
        <Field label="Choose them by">
          <Select
            value={by}
            onChange={(event) => {
              setBy(event.target.value as Criterion);
              setValues([]);
            }}
          >
            {Object.entries(CRITERIA).map(([value, { option }]) => (
              <option key={value} value={value}>
                {option}
              </option>
            ))}
          </Select>
        </Field>
        <Field label={CRITERIA[by].label} name={`match.${by}`} hint={`Press Enter after each. ${CRITERIA[by].hint}`}>
          <ListInput
            values={values}
            onChange={setValues}
            suggestions={suggestions[by]}
            placeholder={`Such as ${CRITERIA[by].example}`}
            required
          />
        </Field>
        <Choice
          type="checkbox"
          label="Make it their default"
          hint="They start from it unless someone chooses another. The rule goes ahead of all others."
          checked={asDefault}
          onChange={(event) => setAsDefault(event.target.checked)}
        />
        {(image.access === 'open' || exclusive) && (
          <Choice
            type="checkbox"
            label="Only these machines"
            hint="The image is open to every machine now. This restricts it to those that a rule allows."
            checked={exclusive}
            onChange={(event) => setExclusive(event.target.checked)}
          />
        )}
        {asDefault && <InstallerWarning image={image} />}
        {warning && (
          <Callout tone="warn" title={warning}>
            A rule cannot lift the bundle&apos;s own limit. Add the model to EnabledSystemIdentifiers in its
            NBImageInfo.plist, or it will not be offered the image.
          </Callout>
        )}
      </DialogForm>
      {gate.dialog}
    </>
  );
}

interface Assignment {
  by: Criterion;
  values: string[];
  asDefault: boolean;
  exclusive: boolean;
}

/** What it returns answers false when a preview was turned down. */
function useAssign(image: Image, confirm: ImpactGate['confirm']): (assignment: Assignment) => Promise<boolean> {
  // If restricting fails after the rule was made, trying again must not add the rule twice.
  const ruleId = useRef<string>(undefined);
  const send = async ({ by, values, asDefault, exclusive }: Assignment): Promise<boolean> => {
    const body = {
      name: `${image.name} for ${formatList(values, 'and')}`.slice(0, LONGEST_RULE_NAME),
      effect: 'allow' as const,
      match: { [by]: values },
      imageIds: [image.id],
      defaultImageId: asDefault ? image.id : null,
      // The first matching rule's default wins, so an older rule would otherwise overrule this one.
      position: asDefault ? 0 : undefined,
    };
    if (ruleId.current) {
      const request = { params: { id: ruleId.current }, body };
      if (!(await confirm(() => api.preview('PATCH /entitlements/:id', request)))) return false;
      await api('PATCH /entitlements/:id', request);
    } else {
      if (!(await confirm(() => api.preview('POST /entitlements', { body })))) return false;
      ruleId.current = (await api('POST /entitlements', { body })).id;
    }
    // The rule comes first, so that there is no moment when these machines are refused.
    const restrict = { params: { id: image.id }, body: { access: 'restricted' as const } };
    if (exclusive && (await confirm(() => api.preview('PATCH /images/:id', restrict))))
      await api('PATCH /images/:id', restrict);
    return true;
  };
  const done = (assigned: boolean, { values }: Assignment): string | undefined =>
    assigned ? `Assigned ${image.name} to ${formatList(values, 'and')}` : undefined;
  return useChange({ resource: 'images', send, done }).mutateAsync;
}
