import type { Image } from '@bootline/contract/client';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useImpactGate } from '../impact/use-impact-gate.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';

const DELETING =
  'No machine can boot it any more, and its versions and templates are lost. Its boots stay. To withdraw it for a while, switch it off instead.';
const FORGETTING =
  'Its bundle has left the library. Its settings are removed and its boots stay. If the bundle comes back, it starts as a new, open image.';

/** The server refuses while rules or machines depend on the image, and the form then shows whom it names. */
export function DeleteDialog({ image, onRemove }: { image: Image; onRemove: () => Promise<unknown> }): ReactNode {
  const gate = useImpactGate();
  const verb = image.gone ? 'Forget' : 'Delete';
  const submit = async (): Promise<unknown> =>
    (await gate.confirm(() => api.preview('DELETE /images/:id', ifUnchanged(image)))) && onRemove();
  return (
    <Dialog
      title={`${verb} ${image.name}?`}
      description={image.gone ? FORGETTING : DELETING}
      trigger={<Button icon={Trash2}>{verb}</Button>}
    >
      <DialogForm submitLabel={`${verb} image`} variant="danger" onSubmit={submit} />
      {gate.dialog}
    </Dialog>
  );
}
