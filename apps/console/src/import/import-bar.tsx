import type { ImportQuery, ImportResult } from '@bootline/contract/client';
import { Check } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { describeError, hasStatus } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { ImpactDialog } from '../impact/impact-dialog.tsx';
import { formatCount } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { ToneIcon } from '../ui/callout.tsx';
import type { Tone } from '../ui/tone.ts';
import type { Choices } from './review.tsx';

interface ImportBarProps {
  name: string;
  result: ImportResult;
  choices: Choices;
  /** The preview is not yet that of the choices. */
  stale: boolean;
  send: (query: Partial<ImportQuery>) => Promise<ImportResult>;
  onRefused: () => void;
  onClose: (summary?: string) => void;
}

export function ImportBar({ name, result, choices, stale, send, onRefused, onClose }: ImportBarProps): ReactNode {
  const { counts, obstacles, impact, fingerprint } = result;
  const isAdmin = useHasRole('admin');
  const [asking, setAsking] = useState(false);
  const installers = obstacles.find(({ settledBy }) => settledBy === 'installers');
  const blocking = obstacles.filter((obstacle) => obstacle !== installers || !isAdmin);
  const change = useChange({
    resource: 'machines',
    send: () => send({ fingerprint, limit: 1, installers: installers ? 'true' : undefined }),
  });
  const [added, changed] = [counts.add, counts.change].map(formatCount);
  const any = counts.add + counts.change > 0;

  const save = (): void =>
    change.mutate(undefined, {
      onSuccess: () => onClose(`Imported ${name}: ${added} added, ${changed} changed.`),
      onError: (error) => hasStatus(error, 409) && onRefused(),
    });
  const warnings = [
    ...(installers && impact?.installerDefaults === 0 ? [installers.message] : []),
    ...(choices.networks === 'serve'
      ? ['Its networks are served as the file says. If the old server still runs, both may hand out addresses.']
      : []),
    ...(impact?.warnings ?? []),
  ];
  const worthAsking = impact && impact.changed + warnings.length > 0;

  let [tone, text]: [Tone, string] = any
    ? ['accent', `${added} to add, ${changed} to change. All of it is imported, or none.`]
    : ['good', 'Nothing to change: the server already has all that would be imported.'];
  if (change.error) [tone, text] = ['bad', describeError(change.error)];
  if (blocking.length > 0) {
    const needsAdmin = installers && !isAdmin ? ' Only an administrator can allow that.' : '';
    [tone, text] = ['warn', blocking.map(({ message }) => message).join(' ') + needsAdmin];
  }

  return (
    <div className="sticky bottom-3 z-10 flex flex-wrap items-center justify-end gap-2 rounded-lg border bg-raised p-2 pl-4 shadow-float [html:has(&)]:scroll-pb-32">
      <p role="status" className="flex min-w-0 flex-1 basis-64 gap-2.5 py-1 wrap-anywhere">
        <ToneIcon tone={tone} />
        {text}
      </p>
      <Button disabled={change.isPending} onClick={() => onClose()}>
        {any ? 'Cancel' : 'Close'}
      </Button>
      <Button
        variant="primary"
        icon={Check}
        disabled={!any || blocking.length > 0 || stale}
        busy={change.isPending}
        onClick={() => (worthAsking ? setAsking(true) : save())}
      >
        Import
      </Button>
      {asking && impact && (
        <ImpactDialog
          impact={{ ...impact, warnings }}
          onAnswer={(confirmed) => {
            setAsking(false);
            if (confirmed) save();
          }}
        />
      )}
    </div>
  );
}
