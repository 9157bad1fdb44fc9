import type { OpenResource } from '@bootline/contract/client';
import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { ChangesCard } from './changes-card.tsx';

/** For an object that is a row in a list, and has no page of its own. */
export function ChangesDialog({ resource, id, name }: { resource: OpenResource; id: string; name: string }): ReactNode {
  return (
    <Dialog
      title={name}
      description="Who changed it, newest first."
      trigger={<IconButton icon={History} label={`History of ${name}`} className="self-center" />}
    >
      <div className="p-5">
        <ChangesCard resource={resource} id={id} />
      </div>
    </Dialog>
  );
}
