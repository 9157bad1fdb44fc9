import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { MachinesController } from './machines.controller.ts';
import { MachinesService } from './machines.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [MachinesController],
  providers: [MachinesService],
  exports: [MachinesService],
})
export class MachinesModule {}
