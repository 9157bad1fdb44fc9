import type { ImportResult } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { plural } from '../text/format.ts';
import { Card } from '../ui/card.tsx';
import { BoxedChoice, Choice, FieldGroup } from '../ui/field.tsx';
import type { Choices } from './review.tsx';

const DUPLICATES = [
  ['first', 'The first wins', 'An earlier line beats a later one, and the server beats both.'],
  ['last', 'The last wins', 'A later line beats an earlier one, and takes its address from any machine.'],
] as const;

const NETWORKS = [
  ['skip', 'Leave them out', 'No network changes.'],
  ['settings', 'Only their settings', 'New ones start switched off. No mode changes, nor any pool in use.'],
  ['serve', 'Serve them as before', 'Bootline may start handing out addresses. Stop the old server first.'],
] as const;

interface ChoicesCardProps {
  result: ImportResult;
  choices: Choices;
  onChoose: (choices: Choices) => void;
}

/** Asks only what this file raises. */
export function ChoicesCard({ result: { obstacles, found }, choices, onChoose }: ChoicesCardProps): ReactNode {
  const isAdmin = useHasRole('admin');
  const raised = (field: 'duplicates' | 'skipErrors'): boolean =>
    choices[field] !== undefined || obstacles.some(({ settledBy }) => settledBy === field);
  const hasRules = found.images + found.entitlements > 0;
  if (!raised('duplicates') && !raised('skipErrors') && found.networks === 0 && !hasRules) return null;
  const adminsOnly = isAdmin ? undefined : 'Only an administrator can import these.';

  return (
    <Card title="Choices">
      <div className="flex flex-col gap-4 p-4">
        {raised('duplicates') && (
          <FieldGroup label="Where two claim one MAC address or IP address">
            <div className="grid gap-2 md:grid-cols-2">
              {DUPLICATES.map(([duplicates, label, hint]) => (
                <BoxedChoice
                  key={duplicates}
                  name="duplicates"
                  {...{ label, hint }}
                  checked={choices.duplicates === duplicates}
                  onChange={() => onChoose({ duplicates })}
                />
              ))}
            </div>
          </FieldGroup>
        )}
        {found.networks > 0 && (
          <FieldGroup label={`The file describes ${plural(found.networks, 'network')}`} hint={adminsOnly}>
            <div className="grid gap-2 md:grid-cols-3">
              {NETWORKS.map(([networks, label, hint]) => (
                <BoxedChoice
                  key={networks}
                  name="networks"
                  {...{ label, hint }}
                  disabled={!isAdmin}
                  checked={(choices.networks ?? 'skip') === networks}
                  onChange={() => onChoose({ networks })}
                />
              ))}
            </div>
          </FieldGroup>
        )}
        {hasRules && (
          <Choice
            type="checkbox"
            label={`Also import ${plural(found.images, 'image')} and ${plural(found.entitlements, 'rule')}`}
            hint={
              adminsOnly ??
              'Machines will boot what the old server gave them. Bootline cannot tell which of these erase a disk.'
            }
            disabled={!isAdmin}
            checked={choices.entitlements === 'true'}
            onChange={({ target }) => onChoose({ entitlements: target.checked ? 'true' : 'false' })}
          />
        )}
        {raised('skipErrors') && (
          <Choice
            type="checkbox"
            label="Leave out the lines with errors"
            hint="Or mend the file, and drop it here again."
            checked={choices.skipErrors === 'true'}
            onChange={({ target }) => onChoose({ skipErrors: target.checked ? 'true' : 'false' })}
          />
        )}
      </div>
    </Card>
  );
}
