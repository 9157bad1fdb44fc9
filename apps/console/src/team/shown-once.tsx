import type { OneTimeLink } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { formatMinute } from '../text/local-time.ts';
import { Button } from '../ui/button.tsx';
import { CodeBlock } from '../ui/code-block.tsx';

interface ShownOnceProps {
  title: string;
  secret: string;
  onDone: () => void;
  /** What to do with it. */
  children: ReactNode;
}

function bringIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

/** A secret that the server cannot show again. */
export function ShownOnce({ title, secret, onDone, children }: ShownOnceProps): ReactNode {
  return (
    <div key={secret} ref={bringIntoView} role="status" className="flex flex-col gap-2 border-b p-4">
      <CodeBlock wrap title={title} text={secret} />
      <div className="flex items-center justify-between gap-3">
        <p className="text-muted">{children} It is not shown again.</p>
        <Button onClick={onDone}>Done</Button>
      </div>
    </div>
  );
}

export type NamedLink = OneTimeLink & { username: string };

export function ShownLink({ link, onDone }: { link: NamedLink; onDone: () => void }): ReactNode {
  const kind = link.purpose === 'invitation' ? 'Invitation' : 'Password link';
  return (
    <ShownOnce title={`${kind} for ${link.username}`} secret={link.url} onDone={onDone}>
      Send it to them privately. It works once, until {formatMinute(link.expiresAt)}.
    </ShownOnce>
  );
}
