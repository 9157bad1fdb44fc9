import type { Entitlement, Image, Page } from '@bootline/contract/client';
import clsx from 'clsx';
import { ArrowDown, ArrowUp, Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { api, describeError } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { ChangesDialog } from '../audit/changes-dialog.tsx';
import { useHasRole } from '../auth/session.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { IconButton } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { RuleForm } from './rule-form.tsx';
import { RuleSummary } from './rule-summary.tsx';

interface RuleListProps {
  page: Page<Entitlement>;
  images: Image[];
  /** Positions have gaps, so a rule's number is known only on the first page. */
  numbered: boolean;
}

export function RuleList({ page: { items: rules, next }, images, numbered }: RuleListProps): ReactNode {
  const canChange = useHasRole('admin');
  const change = useGatedChange('entitlements');
  // The API moves a rule in front of another, so moving one down is moving the next one up.
  const swap = async (index: number): Promise<void> => {
    const upper = rules[index];
    const lower =
      rules[index + 1] ?? (next && (await api('GET /entitlements', { query: { cursor: next, limit: 1 } })).items[0]);
    if (!upper || !lower) return;
    const request = { ...ifUnchanged(lower), body: { position: upper.position } };
    await change.apply('PATCH /entitlements/:id', request, `${lower.name} now comes before ${upper.name}`);
  };
  const swapWithNext = (index: number): void => {
    if (!change.busy) swap(index).catch((error: Error) => toast.error(describeError(error)));
  };

  return (
    <ol aria-label="Rules" className="divide-y">
      {rules.map((rule, index) => (
        <li key={rule.id} className="flex flex-wrap items-start gap-x-3 py-3 pr-2 pl-4">
          {numbered && <span className="min-w-4 text-faint tabular-nums">{index + 1}</span>}
          <RuleSummary rule={rule} images={images} />
          <div className={clsx('flex justify-end self-center', canChange && 'max-sm:-mb-1 max-sm:basis-full')}>
            <ChangesDialog resource="entitlements" id={rule.id} name={rule.name} />
            {canChange && (
              <>
                <IconButton
                  icon={ArrowUp}
                  label={`Move ${rule.name} up`}
                  disabled={index === 0}
                  onClick={() => swapWithNext(index - 1)}
                />
                <IconButton
                  icon={ArrowDown}
                  label={`Move ${rule.name} down`}
                  disabled={index === rules.length - 1 && next === null}
                  onClick={() => swapWithNext(index)}
                />
                <Dialog
                  name={`edit-${rule.id}`}
                  title="Edit rule"
                  description="A machine must match every condition that you fill in."
                  trigger={<IconButton icon={Pencil} label={`Edit ${rule.name}`} />}
                >
                  <RuleForm rule={rule} />
                </Dialog>
                <DeleteRule rule={rule} />
              </>
            )}
          </div>
        </li>
      ))}
      {change.dialog}
    </ol>
  );
}

function DeleteRule({ rule }: { rule: Entitlement }): ReactNode {
  const change = useGatedChange('entitlements');
  const remove = (): Promise<boolean> =>
    change.apply('DELETE /entitlements/:id', ifUnchanged(rule), `Deleted ${rule.name}`);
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
      <DialogForm submitLabel="Delete rule" variant="danger" onSubmit={remove}>
        {change.dialog}
      </DialogForm>
    </Dialog>
  );
}
