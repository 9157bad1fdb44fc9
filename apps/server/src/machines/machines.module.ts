import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { BootOnceExpiry } from './boot-once-expiry.ts';
import { MachinesController } from './machines.controller.ts';
import { MachinesService } from './machines.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule],
  controllers: [MachinesController],
  providers: [MachinesService, BootOnceExpiry],
  exports: [MachinesService],
})
export class MachinesModule {}
