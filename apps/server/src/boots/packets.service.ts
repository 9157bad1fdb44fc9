import { type CapturedPacket, dissect, endsOf, type PacketRoute, writePcap } from '@bootline/capture';
import type { BootPackets } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable, StreamableFile } from '@nestjs/common';
import { found } from '../http/problem.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { idsOfBoot } from './twin-boots.ts';

interface Capture {
  mac: string;
  packets: (CapturedPacket & { id: string })[];
  leftOut: number;
}

@Injectable()
export class PacketsService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly workers: WorkersService,
  ) {}

  async list(bootId: string): Promise<BootPackets> {
    const { packets, leftOut } = await this.read(bootId);
    const items = packets.map(({ id, route, bytes, at, lastAt, count }) => {
      const [source, destination] = endsOf(route);
      return {
        ...{ id, count, source, destination },
        at: new Date(at).toISOString(),
        lastAt: new Date(lastAt).toISOString(),
        direction: route.direction,
        length: bytes.length,
        ...dissect(route.service, bytes),
      };
    });
    return { items, next: null, leftOut };
  }

  async pcap(bootId: string): Promise<StreamableFile> {
    const { mac, packets, leftOut } = await this.read(bootId);
    const comment =
      `Control packets of boot ${bootId} of ${mac}, from Bootline's sockets. IP and UDP headers are rebuilt, ` +
      `and secrets are overwritten with "*". Packets left out: ${leftOut}.`;
    const name = `boot-${mac}-${bootId}`.replace(/[^\w-]/g, '');
    return new StreamableFile(writePcap(packets, comment), {
      type: 'application/x-pcapng',
      disposition: `attachment; filename="${name}.pcapng"`,
    });
  }

  private async read(id: string): Promise<Capture> {
    const { mac } = found(await this.prisma.boot.findUnique({ where: { id }, select: { mac: true } }), 'boot', id);
    await this.workers.plane.packets.drain();
    const capture: Capture = { mac, packets: [], leftOut: 0 };
    for (const row of await this.prisma.bootPacket.findMany({
      where: { bootId: { in: await idsOfBoot(this.prisma, id) } },
    })) {
      const count = Number(row.count);
      if (row.bytes === null) capture.leftOut += count;
      else {
        const [route, bytes] = [row.route as unknown as PacketRoute, Buffer.from(row.bytes)];
        capture.packets.push({ id: row.id, route, bytes, count, at: row.at.getTime(), lastAt: row.lastAt.getTime() });
      }
    }
    // Within a millisecond, DHCP comes before TFTP, and one worker's ids are in order.
    const rank = ({ route }: CapturedPacket): number => Number(route.service === 'tftp');
    capture.packets.sort((a, b) => a.at - b.at || rank(a) - rank(b) || (a.id < b.id ? -1 : 1));
    return capture;
  }
}
