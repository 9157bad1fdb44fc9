import type { Entitlement, Image, NewEntitlement } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useAllImages } from '../images/queries.ts';
import { useModelSuggestions } from '../machines/queries.ts';
import { Callout } from '../ui/callout.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, Input, Select, textIn } from '../ui/field.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { InstallerWarning } from './installer-warning.tsx';
import { withoutEmptyLists } from './rule-words.ts';

/** Edits the rule, or adds one if none is given. */
export function RuleForm({ rule }: { rule?: Entitlement }): ReactNode {
  const [effect, setEffect] = useState(rule?.effect ?? 'allow');
  const [models, setModels] = useState(rule?.match.models ?? []);
  const [macs, setMacs] = useState(rule?.match.macs ?? []);
  const [labels, setLabels] = useState(rule?.match.labels ?? []);
  const [imageIds, setImageIds] = useState(rule?.imageIds ?? []);
  const [defaultId, setDefaultId] = useState(rule?.defaultImageId ?? '');
  const images = useAllImages().data ?? [];
  const suggestions = useModelSuggestions();
  const save = useChange({
    resource: 'entitlements',
    send: (body: NewEntitlement) =>
      rule ? api('PATCH /entitlements/:id', { params: { id: rule.id }, body }) : api('POST /entitlements', { body }),
    done: ({ name }) => `${rule ? 'Saved' : 'Added'} ${name}`,
  });

  const match = withoutEmptyLists({ models, macs, labels });
  const defaultImageId = (effect === 'allow' && defaultId) || null;
  const chooseImages = (ids: string[]): void => {
    setImageIds(ids);
    if (!ids.includes(defaultId)) setDefaultId('');
  };

  return (
    <DialogForm
      submitLabel={rule ? 'Save' : 'Add rule'}
      onSubmit={(form) =>
        save.mutateAsync({ name: textIn(form, 'name') ?? '', effect, match, imageIds, defaultImageId })
      }
    >
      <div className="grid grid-cols-[1fr_7rem] gap-3">
        <Field label="Name" name="name">
          <Input name="name" defaultValue={rule?.name} placeholder="Such as Studio iMacs" required />
        </Field>
        <Field label="Effect">
          <Select value={effect} onChange={(event) => setEffect(event.target.value === 'deny' ? 'deny' : 'allow')}>
            <option value="allow">Allow</option>
            <option value="deny">Deny</option>
          </Select>
        </Field>
      </div>
      <Field
        label="Models"
        name="match.models"
        hint="Press Enter after each. A * stands for anything, as in MacBookPro11,*"
      >
        <ListInput values={models} onChange={setModels} suggestions={suggestions} placeholder="Any model" />
      </Field>
      <Field label="MAC addresses" name="match.macs">
        <ListInput values={macs} onChange={setMacs} placeholder="Any address" />
      </Field>
      <Field label="Labels" name="match.labels">
        <ListInput values={labels} onChange={setLabels} placeholder="Any label, or none" />
      </Field>
      <ImageChoices images={images} chosen={imageIds} onChange={chooseImages} />
      {effect === 'allow' && (
        <Field label="Default image" optional>
          <Select value={defaultId} onChange={(event) => setDefaultId(event.target.value)}>
            <option value="">Leave it to later rules and the images</option>
            {images
              .filter(({ id }) => imageIds.includes(id) || id === defaultId)
              .map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
          </Select>
        </Field>
      )}
      <InstallerWarning image={images.find(({ id }) => id === defaultImageId)} />
      {effect === 'deny' && imageIds.length === 0 && (
        <Callout tone="warn">
          With no image ticked, this denies all images to{' '}
          {Object.keys(match).length > 0 ? 'these machines.' : 'every machine: nothing could boot.'}
        </Callout>
      )}
    </DialogForm>
  );
}

interface ImageChoicesProps {
  images: Image[];
  chosen: string[];
  onChange: (ids: string[]) => void;
}

function ImageChoices({ images, chosen, onChange }: ImageChoicesProps): ReactNode {
  return (
    <fieldset className="min-w-0">
      <legend className="mb-1.5 font-medium">Images</legend>
      <div className="flex max-h-40 flex-col gap-2 overflow-y-auto rounded-md border border-line-strong bg-surface p-2.5">
        {images.length === 0 && <p className="text-muted">There are no images yet.</p>}
        {images.map(({ id, name }) => (
          <Choice
            key={id}
            type="checkbox"
            label={name}
            checked={chosen.includes(id)}
            onChange={(event) =>
              onChange(event.target.checked ? [...chosen, id] : chosen.filter((other) => other !== id))
            }
          />
        ))}
      </div>
    </fieldset>
  );
}
