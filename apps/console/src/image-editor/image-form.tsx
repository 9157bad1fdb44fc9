import type { Image, ImagePatch, NewVersion } from '@bootline/contract/client';
import { Check } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { api, refusal } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { EDITABLE_KINDS, KINDS, type EditableKind } from '../images/kinds.ts';
import { PreviewCard } from '../images/preview-card.tsx';
import { useImpactGate } from '../impact/use-impact-gate.tsx';
import { imagePath } from '../navigation/paths.ts';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { BoxedChoice, Choice, Field, FieldGroup, Input, textIn } from '../ui/field.tsx';
import { FormErrors } from '../ui/form-errors.tsx';
import { Columns } from '../ui/page.tsx';
import { useSubmit } from '../ui/use-submit.ts';
import { ContentFields } from './content-fields.tsx';
import { LimitFields, limitsIn } from './limit-fields.tsx';
import { storedContents, templatesOf, useContents } from './use-contents.ts';
import { VariablesCard } from './variables-card.tsx';

const SETTINGS_ARE_SHARED =
  'The name and "How it boots" hold for every version, so they cannot be tried. Put them back, and change them in another edit.';

/** Edits the image, or adds one if none is given. */
export const ImageForm = editing('images', 'image', ImageFormBody);

function ImageFormBody({ image }: { image?: Image }): ReactNode {
  const edit = useEdit();
  const router = useRouter();
  const [kind, setKind] = useState(EDITABLE_KINDS.find((editable) => editable === image?.kind) ?? 'linux');
  const contents = useContents(image);
  const templates = templatesOf(kind, contents);
  const save = useChange({
    resource: 'images',
    send: (body: ImagePatch & { name: string }) =>
      image
        ? api('PATCH /images/:id', { params: { id: image.id }, ...edit.request(body) })
        : api('POST /images', { body: { ...body, kind } }),
    done: ({ name }) => `${image ? 'Saved' : 'Added'} ${name}`,
  });
  const addVersion = useChange({
    resource: 'images',
    send: ({ id, body }: { id: string; body: NewVersion }) =>
      api('POST /images/:id/versions', { params: { id }, ...edit.request(body) }),
    done: ({ number }) => `Added version ${number}. Nobody boots it yet`,
  });
  const gate = useImpactGate();
  const submit = useSubmit(async (form) => {
    const settings = { name: textIn(form, 'name') ?? '', ...limitsIn(form) };
    const stored = await storedContents(kind, contents);
    if (image && form.has('forTrial')) {
      const edited = (fields: object): boolean => Object.keys(edit.request(fields).body).length > 0;
      if (edited(settings)) throw refusal(SETTINGS_ARE_SHARED);
      if (!edited(stored)) throw refusal('Nothing under Contents has changed, so there is no new version to try.');
      await addVersion.mutateAsync({ id: image.id, body: stored });
      router.push(imagePath(image.id));
      return true;
    }
    const body = { ...settings, ...stored };
    const request = image && { params: { id: image.id }, ...edit.request(body) };
    if (request && !(await gate.confirm(() => api.preview('PATCH /images/:id', request)))) return false;
    router.push(imagePath((await save.mutateAsync(body)).id));
    return true;
  });

  const aside = templates && (
    <>
      {image && <PreviewCard image={image} draft={templates} />}
      <VariablesCard contents={contents} />
    </>
  );
  return (
    <Columns aside={aside}>
      <form onSubmit={submit.onSubmit} className="flex flex-col gap-4">
        <FormErrors error={submit.error}>
          <Card className="flex flex-col gap-4 p-4">
            <Field label="Name" name="name" hint="Shown in the boot menu.">
              <Input name="name" defaultValue={image?.name} placeholder="Such as Debian installer" required />
            </Field>
            {!image && <KindChoices kind={kind} onChange={setKind} />}
          </Card>
          <Card title="Contents">
            <div className="flex flex-col gap-5 p-4">
              <ContentFields kind={kind} contents={contents} />
            </div>
          </Card>
          <Card title="How it boots">
            <div className="flex flex-col gap-5 p-4">
              <LimitFields image={image} />
            </div>
          </Card>
          {image ? (
            <Card className="p-4">
              <Choice
                type="checkbox"
                name="forTrial"
                label="Try it on a few machines first"
                hint={`Everybody keeps version ${image.version} until you promote the new one, on the next page.`}
              />
            </Card>
          ) : (
            <Callout tone="accent" title="It starts restricted">
              No machine boots it until you assign it to some, or open it to all, on the next page.
            </Callout>
          )}
        </FormErrors>
        <div className="flex justify-end gap-2">
          <ButtonLink href={image ? imagePath(image.id) : '/images'}>Cancel</ButtonLink>
          <Button type="submit" variant="primary" icon={Check} busy={submit.busy}>
            {image ? 'Save' : 'Add image'}
          </Button>
        </div>
      </form>
      {gate.dialog}
    </Columns>
  );
}

function KindChoices({ kind, onChange }: { kind: EditableKind; onChange: (kind: EditableKind) => void }): ReactNode {
  return (
    <FieldGroup label="Kind">
      <div className="grid gap-2 sm:grid-cols-3">
        {EDITABLE_KINDS.map((id) => (
          <BoxedChoice
            key={id}
            name="kind"
            label={KINDS[id].label}
            hint={KINDS[id].meaning}
            checked={kind === id}
            onChange={() => onChange(id)}
          />
        ))}
      </div>
    </FieldGroup>
  );
}
