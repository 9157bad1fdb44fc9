import type { NewDownload } from '@bootline/contract/client';
import { Link2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Field, Input, textIn } from '../ui/field.tsx';
import type { Target } from './import-source.ts';

export function UrlDialog({ target }: { target: Target }): ReactNode {
  const start = useChange({ resource: 'downloads', send: (body: NewDownload) => api('POST /downloads', { body }) });
  const submit = (form: FormData): Promise<unknown> =>
    start.mutateAsync({
      url: textIn(form, 'url') ?? '',
      sha256: textIn(form, 'sha256'),
      ...(target ? { as: 'version', imageId: target.id } : { as: 'image', name: textIn(form, 'name') }),
    });
  return (
    <Dialog
      name="from-url"
      title={target ? `Import a version of ${target.name}` : 'Import from a URL'}
      description="The server fetches it in the background, so you can close this page."
      trigger={
        <Button variant="quiet" icon={Link2}>
          From a URL
        </Button>
      }
    >
      <DialogForm submitLabel="Import" onSubmit={submit}>
        <Field label="URL" name="url">
          <Input name="url" type="url" placeholder="https://example.org/live.iso" required />
        </Field>
        <Field label="SHA-256" name="sha256" optional hint="If the file does not match, nothing is imported.">
          <Input name="sha256" className="font-mono" />
        </Field>
        {!target && (
          <Field label="Name" name="name" optional hint="Shown in the boot menu.">
            <Input name="name" />
          </Field>
        )}
      </DialogForm>
    </Dialog>
  );
}
