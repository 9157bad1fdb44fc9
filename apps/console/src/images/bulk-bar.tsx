import { ApiError, type Image } from '@bootline/contract/client';
import { Power, PowerOff, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { formatList, plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { SelectionBar } from '../ui/selection.tsx';
import { offerToCollect } from './storage-card.tsx';

const MOST_NAMED = 12;

const titleOf = ([only, ...others]: Image[]): string =>
  only && others.length === 0 ? only.name : plural(others.length + 1, 'image');

export function BulkBar({ images, onClear }: { images: Image[]; onClear: () => void }): ReactNode {
  const change = useGatedChange('images');
  const switchButton = (enabled: boolean): ReactNode => {
    const others = images.filter((image) => image.enabled !== enabled);
    const body = { ids: others.map(({ id }) => id), set: { enabled } };
    const word = enabled ? 'on' : 'off';
    return (
      <Button
        icon={enabled ? Power : PowerOff}
        disabled={others.length === 0}
        busy={change.busy}
        onClick={() => change.attempt('POST /images/bulk-edit', { body }, `Switched ${titleOf(others)} ${word}`)}
      >
        Switch {word}
      </Button>
    );
  };
  return (
    <SelectionBar count={images.length} onClear={onClear}>
      {switchButton(false)}
      {switchButton(true)}
      <Dialog
        title={`Delete ${titleOf(images)}?`}
        description="Versions and templates are lost, and boots stay. To see first whether anyone misses an image, switch it off instead."
        trigger={<Button icon={Trash2}>Delete</Button>}
      >
        <DeleteForm images={images} />
      </Dialog>
      {change.dialog}
    </SelectionBar>
  );
}

/** The server removes all or none. Those that it names as needed are set aside, and the rest can be sent again. */
function DeleteForm({ images }: { images: Image[] }): ReactNode {
  const change = useGatedChange('images');
  const [kept, setKept] = useState<{ id: string | undefined; reason: string }[]>([]);
  const going = images.filter((image) => !kept.some(({ id }) => id === image.id));

  const submit = async (): Promise<boolean> => {
    const ids = going.map(({ id }) => id);
    if (ids.length === 0) return true;
    try {
      const deleted = await change.apply(
        'POST /images/bulk-edit',
        { body: { ids, remove: true } },
        `Deleted ${titleOf(going)}`,
      );
      if (deleted) void offerToCollect();
      return deleted;
    } catch (error) {
      const refusals = error instanceof ApiError && error.status === 409 && error.problem.errors;
      if (!refusals) throw error;
      const needed = refusals.map(({ field, message }) => ({ id: ids[Number(field.split('.')[1])], reason: message }));
      setKept([...kept, ...needed]);
      return false;
    }
  };

  const names = going.map(({ name }) => name);
  return (
    <DialogForm
      submitLabel={going.length > 0 ? `Delete ${plural(going.length, 'image')}` : 'Done'}
      variant={going.length > 0 ? 'danger' : 'primary'}
      onSubmit={submit}
    >
      {kept.length > 0 && (
        <Callout tone="bad" title={`Nothing was deleted: ${plural(kept.length, 'image')} must stay`}>
          {kept.map(({ id, reason }) => (
            <p key={id} className="not-first:mt-1.5">
              {reason}
            </p>
          ))}
        </Callout>
      )}
      {images.length > 1 && going.length > 0 && (
        <p className="wrap-anywhere">
          <span className="font-medium">To be deleted:</span> {formatList(names, 'and', MOST_NAMED)}.
        </p>
      )}
      {change.dialog}
    </DialogForm>
  );
}
