import { Module } from '@nestjs/common';
import { SharedAdaptersModule } from '../shared-adapters/shared-adapters.module.ts';
import { ChangesModule } from '../changes/changes.module.ts';
import { PowerModule } from '../power/power.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { BootOnceExpiry } from './boot-once-expiry.ts';
import { MachinesController } from './machines.controller.ts';
import { MachinesService } from './machines.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule, SharedAdaptersModule, PowerModule],
  controllers: [MachinesController],
  providers: [MachinesService, BootOnceExpiry],
  exports: [MachinesService],
})
export class MachinesModule {}
