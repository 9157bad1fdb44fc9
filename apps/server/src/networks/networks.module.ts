import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { NetworkViews } from './network-views.ts';
import { NetworksController } from './networks.controller.ts';
import { NetworksService } from './networks.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule],
  controllers: [NetworksController],
  providers: [NetworksService, NetworkViews],
  exports: [NetworksService],
})
export class NetworksModule {}
