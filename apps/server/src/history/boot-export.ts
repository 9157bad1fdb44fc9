import type { Boot, BootExportQuery } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Export } from '../http/export.ts';
import { HistoryService } from './history.service.ts';

@Injectable()
export class BootExport {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly history: HistoryService,
  ) {}

  async of({ format, ...filter }: BootExportQuery): Promise<Export<Boot>> {
    const networks = await this.prisma.network.findMany({ select: { id: true, name: true } });
    const networkNames = new Map<string | null, string>(networks.map(({ id, name }) => [id, name]));
    return {
      name: 'boots',
      format,
      read: (page) => this.history.list({ ...filter, ...page }),
      columns: {
        ...fields('id', 'startedAt', 'lastEventAt', 'state', 'stage', 'machineName', 'mac', 'address'),
        ...fields('model', 'vendor', 'serial', 'uuid', 'firmware', 'imageName', 'imageVersion'),
        networkName: ({ networkId }) => networkNames.get(networkId),
        causeCode: ({ cause }) => cause?.code,
        causeMessage: ({ cause }) => cause?.message,
        causeFix: ({ cause }) => cause?.fix,
        ...fields('bytes', 'test', 'machineId', 'imageId', 'networkId'),
      },
    };
  }
}

type PlainField = {
  [Name in keyof Boot]-?: Boot[Name] extends string | number | boolean | null ? Name : never;
}[keyof Boot];

function fields(...names: PlainField[]): Export<Boot>['columns'] {
  return Object.fromEntries(names.map((name) => [name, (boot: Boot) => boot[name]]));
}
