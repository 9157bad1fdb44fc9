import type { Image } from '@bootline/contract/client';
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
import { Choice, Field } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { excludedByBundle } from './bundle-models.ts';

const LONGEST_RULE_NAME = 200;

export function AssignDialog({ image }: { image: Image }): ReactNode {
  return (
    <Dialog
      title="Assign to a model"
      description={`Adds a rule that lets these models boot ${image.name}.`}
      trigger={
        <Button variant="primary" icon={Plus}>
          Assign to a model
        </Button>
      }
    >
      <AssignForm image={image} />
    </Dialog>
  );
}

function AssignForm({ image }: { image: Image }): ReactNode {
  const [models, setModels] = useState<string[]>([]);
  const [asDefault, setAsDefault] = useState(!image.installer);
  const [exclusive, setExclusive] = useState(false);
  const assign = useAssign(image);

  const bundleModels = image.nbi?.models ?? [];
  const known = useModelSuggestions();
  const listedOnly = bundleModels.filter((model) => !known.some(({ value }) => value === model));
  const suggestions = [...known, ...listedOnly.map((value) => ({ value, note: 'listed in the bundle' }))];
  const excluded = excludedByBundle(models, bundleModels);
  const warning = excluded.length > 0 && `The bundle does not list ${formatList(excluded, 'or')}`;

  const submit = async (): Promise<void> => {
    await assign({ models, asDefault, exclusive });
    // A model that was still being typed is added by the click, too late to read the warning below.
    if (warning) toast.warning(warning, { description: 'It will not be offered this image until the bundle does.' });
  };

  return (
    <DialogForm submitLabel="Assign" onSubmit={submit}>
      <Field label="Models" hint="Press Enter after each. A * stands for anything, as in MacBookPro11,*">
        <ListInput
          values={models}
          onChange={setModels}
          suggestions={suggestions}
          placeholder="Such as iMac14,2"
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
          label="Only these models"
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
  models: string[];
  asDefault: boolean;
  exclusive: boolean;
}

function useAssign(image: Image): (assignment: Assignment) => Promise<unknown> {
  // If restricting fails after the rule was made, trying again must not add the rule twice.
  const ruleId = useRef<string>(undefined);
  const send = async ({ models, asDefault, exclusive }: Assignment): Promise<void> => {
    const body = {
      name: `${image.name} for ${formatList(models, 'and')}`.slice(0, LONGEST_RULE_NAME),
      effect: 'allow' as const,
      match: { models },
      imageIds: [image.id],
      defaultImageId: asDefault ? image.id : null,
      // The first matching rule's default wins, so an older rule would otherwise overrule this one.
      position: asDefault ? 0 : undefined,
    };
    const rule = ruleId.current
      ? await api('PATCH /entitlements/:id', { params: { id: ruleId.current }, body })
      : await api('POST /entitlements', { body });
    ruleId.current = rule.id;
    // The rule comes first, so that there is no moment when these models are refused.
    if (exclusive) await api('PATCH /images/:id', { params: { id: image.id }, body: { access: 'restricted' } });
  };
  const done = (_: unknown, { models }: Assignment): string => `Assigned ${image.name} to ${formatList(models, 'and')}`;
  return useChange({ resource: 'images', send, done }).mutateAsync;
}
