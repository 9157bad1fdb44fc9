import type { Entitlement, Image, Match } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { editing, useEdit } from '../editing/editing.tsx';
import { useAllImages } from '../images/queries.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { Callout } from '../ui/callout.tsx';
import { DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, Input, Select, textIn } from '../ui/field.tsx';
import { InstallerWarning } from './installer-warning.tsx';
import { MatchFields } from './match-fields.tsx';
import { withoutEmptyConditions } from './rule-words.ts';
import { VariablesField, variablesIn } from './variables-field.tsx';

interface RuleFormProps {
  rule?: Entitlement;
  /** What a new rule starts from, where the machines are chosen already and only their image is not. */
  draft?: { name: string; match: Match; first?: boolean };
}

/** Edits the rule, or adds one if none is given. */
export const RuleForm = editing('entitlements', 'rule', RuleFormBody);

function RuleFormBody({ rule, draft }: RuleFormProps): ReactNode {
  const edit = useEdit();
  const [effect, setEffect] = useState(rule?.effect ?? 'allow');
  const [conditions, setConditions] = useState((rule ?? draft)?.match ?? {});
  const [imageIds, setImageIds] = useState(rule?.imageIds ?? []);
  const [defaultId, setDefaultId] = useState(rule?.defaultImageId ?? '');
  const images = useAllImages().data ?? [];
  const change = useGatedChange('entitlements');

  const match = withoutEmptyConditions(conditions);
  const defaultImageId = (effect === 'allow' && defaultId) || null;
  const chooseImages = (ids: string[]): void => {
    setImageIds(ids);
    if (!ids.includes(defaultId)) setDefaultId('');
    // An installer is never made the default unasked.
    const first = imageIds.length === 0 ? images.find(({ id }) => id === ids[0]) : undefined;
    if (draft && first && !first.installer) setDefaultId(first.id);
  };
  const save = (form: FormData): Promise<boolean> => {
    const body = { name: textIn(form, 'name') ?? '', effect, match, imageIds, defaultImageId, ...variablesIn(form) };
    return rule
      ? change.apply(
          'PATCH /entitlements/:id',
          { params: { id: rule.id }, ...edit.request(body) },
          `Saved ${body.name}`,
        )
      : change.apply(
          'POST /entitlements',
          { body: { ...body, position: form.has('first') ? 0 : undefined } },
          `Added ${body.name}`,
        );
  };

  return (
    <DialogForm submitLabel={rule ? 'Save' : 'Add rule'} onSubmit={save}>
      <div className="grid grid-cols-[1fr_7rem] gap-3">
        <Field label="Name" name="name">
          <Input name="name" defaultValue={(rule ?? draft)?.name} placeholder="Such as Studio iMacs" required />
        </Field>
        <Field label="Effect">
          <Select value={effect} onChange={(event) => setEffect(event.target.value === 'deny' ? 'deny' : 'allow')}>
            <option value="allow">Allow</option>
            <option value="deny">Deny</option>
          </Select>
        </Field>
      </div>
      <MatchFields match={conditions} onChange={setConditions} />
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
      {!rule && defaultImageId && (
        <Choice
          type="checkbox"
          name="first"
          label="Put it first"
          hint="Otherwise it goes last, and an earlier rule's default wins."
          defaultChecked={draft?.first}
        />
      )}
      {effect === 'allow' && <VariablesField variables={rule?.variables} />}
      <InstallerWarning image={images.find(({ id }) => id === defaultImageId)} />
      {effect === 'deny' && imageIds.length === 0 && (
        <Callout tone="warn">
          With no image ticked, this denies all images to{' '}
          {Object.keys(match).length > 0 ? 'these machines.' : 'every machine: nothing could boot.'}
        </Callout>
      )}
      {change.dialog}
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
        {images.map(({ id, name, installer }) => (
          <Choice
            key={id}
            type="checkbox"
            label={installer ? `${name} (installer)` : name}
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
