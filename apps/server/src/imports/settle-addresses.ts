import { inTurns } from '../common/in-turns.ts';
import { titleOf } from '../configuration/check-machines.ts';
import { called } from './entry-checks.ts';
import type { Findings } from './findings.ts';
import type { MachineState } from './machine-state.ts';
import type { Edit, PlanOptions } from './plan-machines.ts';

/**
 * Gives each address one holder, going by what every machine will be, so that two can swap. No two edits claim one
 * address afresh: the file's own duplicates are settled by now. Adds an edit for each unlisted machine that loses one.
 */
export async function settleAddresses(
  edits: Edit[],
  removed: MachineState[],
  machines: MachineState[],
  { duplicates }: PlanOptions,
  findings: Findings,
): Promise<Edit[]> {
  const editOf = new Map<MachineState, Edit>();
  const claims = new Map<string, Edit>();
  await inTurns(edits, (edit) => {
    const { before, after } = edit;
    if (before) editOf.set(before, edit);
    if (after.address && after.address !== before?.address) claims.set(after.address, edit);
  });

  const gone = new Set(removed);
  const all = [...edits];
  await inTurns(machines, (holder) => {
    const { address } = holder;
    const claim = address === null || gone.has(holder) ? undefined : claims.get(address);
    const own = editOf.get(holder);
    if (!claim || (own && own.after.address !== address)) return;
    const clash = `${address} is already reserved for ${called(holder)}`;
    if (duplicates === 'last' && holder.source === null) {
      findings.conflict(claim.subject, `${clash}, which loses it.`);
      const after = { ...(own?.after ?? holder), address: null };
      if (own) own.after = after;
      else all.push({ before: holder, after, subject: { ...claim.subject, name: titleOf(holder) } });
      return;
    }
    findings.conflict(claim.subject, duplicates === 'refuse' ? `${clash}.` : `${clash}, which keeps it.`);
    const former = claim.before?.address ?? null;
    claim.after = { ...claim.after, address: former !== null && claims.has(former) ? null : former };
  });
  return all;
}
