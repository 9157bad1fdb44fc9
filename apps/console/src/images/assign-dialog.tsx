import type { Image, Match } from '@bootline/contract/client';
import { Plus } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { InstallerWarning } from '../entitlements/installer-warning.tsx';
import { useModelSuggestions } from '../machines/queries.ts';
import { formatList } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, Select } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { excludedByBundle } from './bundle-models.ts';

const LONGEST_RULE_NAME = 200;

const CRITERIA: Record<keyof Match, { option: string; label: string; example: string; hint: string }> = {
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
  const [by, setBy] = useState<keyof Match>('models');
  const [values, setValues] = useState<string[]>([]);
  const [asDefault, setAsDefault] = useState(!image.installer);
  const [exclusive, setExclusive] = useState(false);
  const assign = useAssign(image);

  const bundleModels = image.nbi?.models ?? [];
  const known = useModelSuggestions();
  const listedOnly = bundleModels.filter((model) => !known.some(({ value }) => value === model));
  const suggestions = [...known, ...listedOnly.map((value) => ({ value, note: 'listed in the bundle' }))];
  const excluded = by === 'models' ? excludedByBundle(values, bundleModels) : [];
  const warning = excluded.length > 0 && `The bundle does not list ${formatList(excluded, 'or')}`;

  const submit = async (): Promise<void> => {
    await assign({ by, values, asDefault, exclusive });
    // A model that was still being typed is added by the click, too late to read the warning below.
    if (warning) toast.warning(warning, { description: 'It will not be offered this image until the bundle does.' });
  };

  return (
    <DialogForm submitLabel="Assign" onSubmit={submit}>
      <Field label="Choose them by">
        <Select
          value={by}
          onChange={(event) => {
            setBy(event.target.value as keyof Match);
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
          suggestions={by === 'models' ? suggestions : []}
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
  );
}

interface Assignment {
  by: keyof Match;
  values: string[];
  asDefault: boolean;
  exclusive: boolean;
}

function useAssign(image: Image): (assignment: Assignment) => Promise<unknown> {
  // If restricting fails after the rule was made, trying again must not add the rule twice.
  const ruleId = useRef<string>(undefined);
  const send = async ({ by, values, asDefault, exclusive }: Assignment): Promise<void> => {
    const body = {
      name: `${image.name} for ${formatList(values, 'and')}`.slice(0, LONGEST_RULE_NAME),
      effect: 'allow' as const,
      match: { [by]: values },
      imageIds: [image.id],
      defaultImageId: asDefault ? image.id : null,
      // The first matching rule's default wins, so an older rule would otherwise overrule this one.
      position: asDefault ? 0 : undefined,
    };
    const rule = ruleId.current
      ? await api('PATCH /entitlements/:id', { params: { id: ruleId.current }, body })
      : await api('POST /entitlements', { body });
    ruleId.current = rule.id;
    // The rule comes first, so that there is no moment when these machines are refused.
    if (exclusive) await api('PATCH /images/:id', { params: { id: image.id }, body: { access: 'restricted' } });
  };
  const done = (_: unknown, { values }: Assignment): string => `Assigned ${image.name} to ${formatList(values, 'and')}`;
  return useChange({ resource: 'images', send, done }).mutateAsync;
}
