import type { ExplainRequest, Explanation } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { decide, describeVerdict, type Firmware, likelyMacFirmware } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { owningAny } from '../machines/machine-row.ts';
import { showTrace } from './trace-step.ts';

@Injectable()
export class ExplainService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly snapshot: SnapshotService,
  ) {}

  async explain(request: ExplainRequest): Promise<Explanation> {
    const { mac } = request;
    const model = request.model ?? (await this.knownModel(mac));
    const firmware = request.firmware ?? (await this.likelyFirmware(mac, model));
    const { offers, defaultImage, verdict, trace } = decide({ mac, model, firmware }, this.snapshot.current);
    return {
      offers: offers.map(({ id, name }) => ({ imageId: id, name })),
      defaultImageId: defaultImage?.id ?? null,
      summary: describeVerdict(verdict),
      trace: showTrace(trace, model),
    };
  }

  private async knownModel(mac: string): Promise<string | undefined> {
    const [only, another] = await this.prisma.machine.findMany({ where: owningAny([mac]), take: 2 });
    return another ? undefined : (only?.model ?? undefined);
  }

  private async likelyFirmware(mac: string, model: string | undefined): Promise<Firmware> {
    const last = await this.prisma.boot.findFirst({ where: { mac, model }, orderBy: { startedAt: 'desc' } });
    return (last?.firmware as Firmware | undefined) ?? likelyMacFirmware(model);
  }
}
