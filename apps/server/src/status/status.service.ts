import type { Overview, Status } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { isUsable } from '@bootline/media';
import { Injectable } from '@nestjs/common';
import { countLastDay } from '../history/statistics.service.ts';
import { problemsOf } from '../images/image-row.ts';
import { LibraryService } from '../library/library.service.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';

@Injectable()
export class StatusService {
  private readonly startedAt = new Date();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly workers: WorkersService,
    private readonly library: LibraryService,
  ) {}

  status(): Status {
    const { version, databaseUrl, loopbackOnly, ports } = this.settings;
    return {
      version,
      startedAt: this.startedAt.toISOString(),
      database: databaseUrl ? 'postgres' : 'embedded',
      loopbackOnly,
      interfaces: this.workers.interfaces,
      workers: this.workers.plane.status.map(({ shaky, ...worker }) => ({
        ...worker,
        port: ports[worker.name],
        drops: worker.drops.map((drop) => ({ ...drop, lastAt: new Date(drop.lastAt).toISOString() })),
      })),
      libraries: this.library.status,
    };
  }

  async overview(): Promise<Overview> {
    const images = await this.prisma.image.findMany({ select: { enabled: true, problems: true } });
    const usable = images.filter((image) => isUsable({ problems: problemsOf(image) }));
    return {
      lastDay: await countLastDay(this.prisma),
      machines: await this.prisma.machine.count(),
      images: {
        total: images.length,
        offered: usable.filter(({ enabled }) => enabled).length,
        broken: images.length - usable.length,
      },
    };
  }
}
