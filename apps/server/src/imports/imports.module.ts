import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { NetworksModule } from '../networks/networks.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { HostImportsService } from './host-imports.service.ts';
import { ImportsController } from './imports.controller.ts';

@Module({
  imports: [ChangesModule, FilesModule, NetworksModule, WorkersModule],
  controllers: [ImportsController],
  providers: [HostImportsService],
})
export class ImportsModule {}
