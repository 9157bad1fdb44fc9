import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { NetworksModule } from '../networks/networks.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { ConfigurationController } from './configuration.controller.ts';
import { ConfigurationService } from './configuration.service.ts';

@Module({
  imports: [ChangesModule, FilesModule, NetworksModule, WorkersModule],
  controllers: [ConfigurationController],
  providers: [ConfigurationService],
})
export class ConfigurationModule {}
