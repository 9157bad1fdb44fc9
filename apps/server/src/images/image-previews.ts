import type { Image, Preview, PreviewRequest } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { possibleSenders, variablesFor } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { assumptionsFrom, factsOf } from '../explain/machine-facts.ts';
import { invalidFields, Problem } from '../http/problem.ts';
import { owningAny } from '../machines/machine-row.ts';
import { Settings } from '../settings.ts';
import { checkAnswerNames } from './image-paths.ts';
import { findImage, toImage } from './image-row.ts';
import { EXAMPLE_MACHINE, fillIn, type MachineScope } from './image-templates.ts';
import { checkKind } from './kind-fields.ts';

const MAX_OWNERS = 100;

@Injectable()
export class ImagePreviews {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly snapshot: SnapshotService,
    private readonly settings: Settings,
  ) {}

  async preview(id: string, request: PreviewRequest): Promise<Preview> {
    const image = toImage(await findImage(this.prisma, id));
    if (image.kind === 'nbi') throw new Problem(409, `"${image.name}" is a NetBoot bundle, which has no templates.`);
    const { draft } = request;
    checkKind(image.kind, draft ?? {});
    const errors = checkAnswerNames(draft?.answerFiles ?? []);
    if (errors.length > 0) throw invalidFields(errors.map((error) => ({ ...error, field: `draft.${error.field}` })));
    const paths = image.files.map(({ path }) => path);
    return fillIn({ ...image, ...draft }, paths, await this.scopeOf(request, image), draft && 'draft.');
  }

  private async scopeOf({ mac, model, firmware }: PreviewRequest, { id, fits }: Image): Promise<MachineScope> {
    const likely = fits.includes('uefi-x64') ? 'uefi-x64' : (fits[0] ?? 'bios');
    const server = this.server();
    const port = this.settings.disabled.includes('syslog') ? undefined : this.settings.ports.syslog;
    const ours = { server, syslog_host: port ? server.address : null, syslog_port: port ?? null };
    if (!mac)
      return { ...EXAMPLE_MACHINE, ...ours, model: model ?? EXAMPLE_MACHINE.model, firmware: firmware ?? likely };

    const owners = await this.prisma.machine.findMany({ where: owningAny([mac]), take: MAX_OWNERS });
    const [only, another] = possibleSenders(owners, { model });
    const machine = another ? undefined : only;
    const boot =
      machine &&
      (await this.prisma.boot.findFirst({ where: { machineId: machine.id }, orderBy: { startedAt: 'desc' } }));
    const { current } = this.snapshot;
    const traits = { ...machine, model: model ?? machine?.model, firmware: firmware ?? boot?.firmware ?? likely };
    const vars = variablesFor(id, factsOf(mac, traits, assumptionsFrom(current)), current, Date.now());
    return {
      mac,
      ...(Object.keys(vars).length > 0 && { vars }),
      ...ours,
      firmware: firmware ?? boot?.firmware ?? likely,
      address: machine?.address ?? boot?.address ?? null,
      uuid: machine?.uuid ?? null,
      vendor: boot?.vendor ?? null,
      model: model ?? machine?.model ?? null,
      serial: boot?.serial ?? null,
      name: machine?.name ?? null,
      labels: machine?.labels ?? [],
    };
  }

  /** As a machine on the first network knows us. */
  private server(): MachineScope['server'] {
    const first = this.settings.links[0]?.addresses[0];
    if (!first) return EXAMPLE_MACHINE.server;
    const advertise = this.snapshot.current.networkAt(first.cidr)?.advertise;
    const address = advertise?.tftpAddress ?? first.address;
    const { http } = this.settings.ports;
    const url = advertise?.httpUrl?.replace(/\/$/, '') ?? `http://${first.address}${http === 80 ? '' : `:${http}`}`;
    return { address, url };
  }
}
