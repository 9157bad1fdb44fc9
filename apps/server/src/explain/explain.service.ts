import type { ExplainRequest, Explanation } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { describeVerdict, foresee, possibleSenders } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { invalidField } from '../http/problem.ts';
import { assumptionsFrom, factsOf, type Traits } from './machine-facts.ts';
import { showOutcome } from './shown-outcome.ts';
import { showTrace } from './trace-step.ts';

@Injectable()
export class ExplainService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly snapshot: SnapshotService,
  ) {}

  async explain({ mac, labels, at, ...given }: ExplainRequest): Promise<Explanation> {
    const snapshot = this.snapshot.current;
    if (given.networkId && !snapshot.network(given.networkId))
      throw invalidField('networkId', `there is no network with the id "${given.networkId}"`);

    const traits = { ...(await this.knownTraits(mac, given)), ...given };
    const facts = { ...factsOf(mac, traits, assumptionsFrom(snapshot)), labels };
    const decision = foresee(facts, snapshot, at ? Date.parse(at) : Date.now());
    return {
      ...showOutcome(decision),
      summary: describeVerdict(decision.verdict),
      trace: showTrace(decision.trace, facts.model),
    };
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
