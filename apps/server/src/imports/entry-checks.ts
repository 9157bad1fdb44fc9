import { titleOf } from '../configuration/check-machines.ts';
import { Problem } from '../http/problem.ts';
import { checkReservation } from '../leases/reservation-checks.ts';
import { alreadyBelongs, areToldApart, losesTrait } from '../machines/clashes.ts';
import { MOST_LABELS, MOST_MACS } from '../machines/machine-row.ts';
import { ownedBy } from '../machines/ownership.ts';
import type { Findings } from './findings.ts';
import type { MachineState } from './machine-state.ts';
import { differences, type Edit, type PlanOptions, type Surroundings } from './plan-machines.ts';

export const called = (machine: MachineState): string => `the machine "${titleOf(machine)}"`;

/** The checks of `POST /machines` that concern one entry. Who gets an address is settled afterwards, among all. */
export class EntryChecks {
  /** The admitted machine that has a reservation, by each of its MAC addresses. */
  private readonly reserved = new Map<string, MachineState>();
  private readonly formerHolders = new Map<string | null, MachineState>();

  constructor(
    private readonly surroundings: Surroundings,
    private readonly owners: Map<string, MachineState[]>,
    private readonly options: PlanOptions,
    private readonly findings: Findings,
  ) {
    for (const machine of surroundings.machines) this.formerHolders.set(machine.address, machine);
  }

  /** Reports an edit that cannot be made. */
  admit(edit: Edit, unsure: boolean): boolean {
    const clash = this.clashOf(edit, unsure);
    if (clash) this.findings.conflict(edit.subject, `${clash}. This entry is left out.`);
    const fault = clash ? undefined : this.faultOf(edit);
    if (fault) this.findings.add('error', edit.subject, fault);
    if (clash ?? fault) return false;
    if (edit.after.address) for (const mac of edit.after.macs) this.reserved.set(mac, edit.after);
    return true;
  }

  private clashOf(edit: Edit, unsure: boolean): string | undefined {
    const { before, after } = edit;
    const { source } = this.options;
    if (unsure)
      return 'It could be any of several machines on the server. Merge those first, or give its UUID or serial';
    if (before?.source && before.source !== source && (source !== undefined || differences(edit).length > 0))
      return `The machine "${titleOf(before)}" ${ownedBy(before.source)}`;
    for (const mac of after.macs) {
      if (before?.macs.includes(mac) && !losesTrait(before, after)) continue;
      const twin = this.othersWith(mac, before).find((other) => !areToldApart(other, after));
      if (twin) return alreadyBelongs(mac, called(twin));
    }
    return undefined;
  }

  /** Leaves out those that have it from this source, which is now giving it to another. */
  private othersWith(mac: string, self: MachineState | undefined): MachineState[] {
    return (this.owners.get(mac) ?? []).filter(
      (other) => other !== self && !(other.source === this.options.source && other.sourceEntry?.macs.includes(mac)),
    );
  }

  private faultOf({ before, after }: Edit): string | undefined {
    const { address, macs, labels } = after;
    if (macs.length > MOST_MACS) return `It would have more than ${MOST_MACS} MAC addresses.`;
    if (labels.length > MOST_LABELS) return `It would have more than ${MOST_LABELS} labels.`;
    if (!address || (address === before?.address && macs.every((mac) => before.macs.includes(mac)))) return undefined;

    const { links, networks, leases } = this.surroundings;
    const [sharer] = macs.flatMap((mac) => {
      const other = this.reserved.get(mac) ?? this.othersWith(mac, before).find((each) => each.address);
      return other ? { machine: called(other), mac, address: other.address } : [];
    });
    const lease = leases.get(address);
    // The machine that gives up this reservation may still be using it. The address server waits for that lease to end.
    const entitled = [macs, before?.macs, this.formerHolders.get(address)?.macs];
    const foreign = lease && !entitled.some((each) => each?.includes(lease.mac)) ? lease : undefined;
    try {
      checkReservation(address, { links, networks, sharer, holder: undefined, lease: foreign });
      return undefined;
    } catch (error) {
      if (error instanceof Problem) return error.message;
      throw error;
    }
  }
}
