import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from './button.tsx';
import { Card } from './card.tsx';
import { Dialog } from './dialog.tsx';

interface EditCardProps {
  title: string;
  note?: ReactNode;
  /** What the dialog says under its title. */
  description: string;
  /** The dialog's form. With none, as for a role that may only look, there is no pencil. */
  form: ReactNode;
  children: ReactNode;
}

/** A card of settings, with a pencil that opens them in a dialog. */
export function EditCard({ title, note, description, form, children }: EditCardProps): ReactNode {
  const trigger = <IconButton icon={Pencil} label={`Edit ${title}`} className="-mr-2" />;
  const dialog = form && (
    <Dialog title={title} description={description} trigger={trigger}>
      {form}
    </Dialog>
  );
  return (
    <Card title={title} note={note} action={dialog}>
      {children}
    </Card>
  );
}
