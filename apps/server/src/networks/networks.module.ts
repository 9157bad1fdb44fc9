import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { NetworksController } from './networks.controller.ts';
import { NetworksService } from './networks.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [NetworksController],
  providers: [NetworksService],
  exports: [NetworksService],
})
export class NetworksModule {}
