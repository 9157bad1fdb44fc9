import type { ExplainRequest, Explanation, NextBoot } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { describeVerdict, type Facts, foresee, type OutsideWord, possibleSenders } from '@bootline/policy';
import { Outside } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { invalidField } from '../http/problem.ts';
import { macsOf, WITH_MACS } from '../machines/machine-row.ts';
import { Settings } from '../settings.ts';
import { assumptionsFrom, factsOf, type Traits } from './machine-facts.ts';
import { showOutcome } from './shown-outcome.ts';
import { showTrace } from './trace-step.ts';

@Injectable()
export class ExplainService {
  private readonly outside: Outside | undefined;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly snapshot: SnapshotService,
    private readonly settings: Settings,
  ) {
    this.outside = Outside.from(settings.outside, undefined, () => ({ config: settings, snapshot: snapshot.current }));
  }

  async explain({ mac, labels, at, address, ...given }: ExplainRequest): Promise<Explanation> {
    const snapshot = this.snapshot.current;
    if (given.networkId && !snapshot.network(given.networkId))
      throw invalidField('networkId', `there is no network with the id "${given.networkId}"`);

    const facts = { ...this.likelyFacts(mac, await this.knownTraits(mac, given), given), labels };
    const outside = await this.askOutside(facts, address);
    const decision = foresee({ ...facts, outside }, snapshot, at ? Date.parse(at) : Date.now());
    return {
      ...showOutcome(decision),
      summary: describeVerdict(decision.verdict) + (outside ? ` Bootline asked ${outside.service} just now.` : ''),
      trace: showTrace(decision.trace, facts.model),
    };
  }

  /** By each machine's first MAC address. One that has been forgotten meanwhile is left out. */
  async nextBoots(ids: string[]): Promise<{ items: NextBoot[] }> {
    const machines = await this.prisma.machine.findMany({ where: { id: { in: ids } }, include: WITH_MACS });
    return {
      items: machines.map((machine) => ({
        machineId: machine.id,
        ...this.nextBootOf(this.likelyFacts(macsOf(machine)[0] ?? '', machine)),
      })),
    };
  }

  private nextBootOf(facts: Facts): Omit<NextBoot, 'machineId'> {
    // A list that is open all day must not keep asking someone else's server about each of its rows.
    if (this.outside?.governs({ ...facts, address: null })) {
      const summary = 'An outside API decides. Explain this machine alone to ask it.';
      return { offers: [], defaultImageId: null, summary, entitlementName: null, outside: true };
    }
    const decision = foresee(facts, this.snapshot.current, Date.now());
    const { verdict } = decision;
    const entitlementName = 'ruleName' in verdict ? verdict.ruleName : null;
    return { ...showOutcome(decision), summary: describeVerdict(verdict), entitlementName, outside: false };
  }

  private likelyFacts(mac: string, known: Traits | undefined, given: Traits = {}): Facts {
    const traits = { ...known, ...given };
    const assumed = assumptionsFrom(this.snapshot.current);
    if (this.settings.outside.smee) {
      // Its PCs boot with no image of ours, and `auto.ipxe` does not learn their firmware.
      assumed.pcs = true;
      if (traits.firmware === 'unknown' && !given.firmware) traits.firmware = null;
    }
    return factsOf(mac, traits, assumed);
  }

  /** Afresh, since whoever asks has often just changed something there. */
  private async askOutside(facts: Facts, address: string | undefined): Promise<OutsideWord | undefined> {
    if (!this.outside?.governs({ ...facts, address: null })) return undefined;
    const last = await this.prisma.boot.findFirst({
      where: { mac: facts.mac, address: { not: null } },
      orderBy: { startedAt: 'desc' },
      select: { address: true },
    });
    this.outside.forget();
    return this.outside.ask({ ...facts, address: address ?? last?.address ?? null });
  }

  /** Another model, serial or UUID is another machine, which must not borrow this one's facts. */
  private async knownTraits(mac: string, given: Traits): Promise<Traits | undefined> {
    const owners = await this.prisma.machine.findMany({
      where: { macs: { some: { mac } } },
      select: { model: true, vendor: true, serial: true, uuid: true, firmware: true, networkId: true },
    });
    const [only, another] = possibleSenders(owners, given);
    return another ? undefined : only;
  }
}
