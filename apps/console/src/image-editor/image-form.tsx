import type { Image, ImagePatch } from '@bootline/contract/client';
import { Check } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { EDITABLE_KINDS, KINDS, type EditableKind } from '../images/kinds.ts';
import { PreviewCard } from '../images/preview-card.tsx';
import { useImpactGate } from '../impact/use-impact-gate.tsx';
import { imagePath } from '../navigation/paths.ts';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { BoxedChoice, Field, FieldGroup, Input, textIn } from '../ui/field.tsx';
import { FormErrors } from '../ui/form-errors.tsx';
import { Columns } from '../ui/page.tsx';
import { useSubmit } from '../ui/use-submit.ts';
import { ContentFields } from './content-fields.tsx';
import { LimitFields, limitsIn } from './limit-fields.tsx';
import { storedContents, templatesOf, useContents } from './use-contents.ts';
import { VariablesCard } from './variables-card.tsx';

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
  const gate = useImpactGate();
  const submit = useSubmit(async (form) => {
    const name = textIn(form, 'name') ?? '';
    const body = { name, ...limitsIn(form), ...(await storedContents(kind, contents)) };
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
          {!image && (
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
