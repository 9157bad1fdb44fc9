import type { Loader, LoaderSource } from '@bootline/contract/client';
import { useState, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { editing, useEdit } from '../editing/editing.tsx';
import { FileField } from '../files/file-field.tsx';
import { theOneIn, useFileList } from '../files/use-file-list.ts';
import { DialogForm } from '../ui/dialog.tsx';
import { Choice, Field, Input, textIn } from '../ui/field.tsx';

export const SupplyForm = editing('loaders', 'loader', SupplyFormBody);

function SupplyFormBody({ loader }: { loader: Loader }): ReactNode {
  const edit = useEdit();
  const [byUrl, setByUrl] = useState(false);
  const file = useFileList();
  const supply = useChange({
    resource: 'loaders',
    send: (body: LoaderSource) =>
      api('PATCH /loaders/:id', { params: { id: loader.id }, body, ifMatch: edit.request(body).ifMatch }),
    done: ({ name }) => `Supplied ${name}`,
  });
  const submit = async (form: FormData): Promise<unknown> =>
    supply.mutateAsync(
      byUrl ? { url: textIn(form, 'url'), sha256: textIn(form, 'sha256') } : { fileId: await theOneIn(file, 'fileId') },
    );

  return (
    <DialogForm submitLabel={byUrl ? 'Fetch and use' : 'Use this file'} onSubmit={submit}>
      <fieldset aria-label="Source" className="flex flex-wrap gap-x-6 gap-y-2">
        <Choice type="radio" name="source" label="Upload a file" checked={!byUrl} onChange={() => setByUrl(false)} />
        <Choice
          type="radio"
          name="source"
          label="Fetch it from a URL"
          checked={byUrl}
          onChange={() => setByUrl(true)}
        />
      </fieldset>
      {byUrl ? (
        <>
          <Field label="URL" name="url" hint="The server fetches it, once.">
            <Input name="url" type="url" placeholder="https://" required />
          </Field>
          <Field label="SHA-256" name="sha256" hint="As its publisher gives it. A file that differs is refused.">
            <Input name="sha256" placeholder="64 hexadecimal digits" required />
          </Field>
        </>
      ) : (
        <FileField label="Loader" name="fileId" holds="one" list={file} hint={loader.howToGet} />
      )}
    </DialogForm>
  );
}
