import type { Entitlement, Image } from '@bootline/contract/client';
import { ArrowDown, ArrowUp, Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { IconButton } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { RuleForm } from './rule-form.tsx';
import { RuleSummary } from './rule-summary.tsx';

interface RuleListProps {
  rules: Entitlement[];
  images: Image[];
  /** Whether more rules follow on a later page. */
  continues: boolean;
}

export function RuleList({ rules, images, continues }: RuleListProps): ReactNode {
  const canChange = useHasRole('admin');
  const move = useChange({
    resource: 'entitlements',
    send: ({ id, position }: { id: string; position: number }) =>
      api('PATCH /entitlements/:id', { params: { id }, body: { position } }),
    toastErrors: true,
  });
  const moveBy = ({ id, position }: Entitlement, places: number): void => {
    if (!move.isPending) move.mutate({ id, position: position + places });
  };

  return (
    <ol aria-label="Rules" className="divide-y">
      {rules.map((rule) => (
        <li key={rule.id} className="flex flex-wrap items-start gap-x-3 py-3 pr-2 pl-4">
          <span className="min-w-4 text-faint tabular-nums">{rule.position + 1}</span>
          <RuleSummary rule={rule} images={images} />
          {canChange && (
            <div className="flex justify-end self-center max-sm:-mb-1 max-sm:basis-full">
              <IconButton
                icon={ArrowUp}
                label={`Move ${rule.name} up`}
                disabled={rule.position === 0}
                onClick={() => moveBy(rule, -1)}
              />
              <IconButton
                icon={ArrowDown}
                label={`Move ${rule.name} down`}
                disabled={rule === rules.at(-1) && !continues}
                onClick={() => moveBy(rule, 1)}
              />
              <Dialog
                title="Edit rule"
                description="A machine must match every list that you fill in."
                trigger={<IconButton icon={Pencil} label={`Edit ${rule.name}`} />}
              >
                <RuleForm rule={rule} />
              </Dialog>
              <DeleteRule rule={rule} />
            </div>
          )}
        </li>
      ))}
    </ol>
  );
}

function DeleteRule({ rule }: { rule: Entitlement }): ReactNode {
  const remove = useChange({
    resource: 'entitlements',
    send: () => api('DELETE /entitlements/:id', { params: { id: rule.id } }),
    done: () => `Deleted ${rule.name}`,
  });
  return (
    <Dialog
      title={`Delete ${rule.name}?`}
      description={
        rule.effect === 'allow'
          ? 'Its machines lose the restricted images and the default that only this rule gives them.'
          : 'Its machines are offered again whatever only this rule denies them.'
      }
      trigger={<IconButton icon={Trash2} label={`Delete ${rule.name}`} />}
    >
      <DialogForm submitLabel="Delete rule" variant="danger" onSubmit={() => remove.mutateAsync()} />
    </Dialog>
  );
}
