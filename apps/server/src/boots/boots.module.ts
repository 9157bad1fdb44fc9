import { Module } from '@nestjs/common';
import { BrakeModule } from '../brake/brake.module.ts';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { BootHistory } from './boot-history.ts';
import { BootRecorder } from './boot-recorder.ts';
import { BootsController } from './boots.controller.ts';
import { BootsService } from './boots.service.ts';
import { PacketsService } from './packets.service.ts';

@Module({
  imports: [BrakeModule, ChangesModule, WorkersModule],
  controllers: [BootsController],
  providers: [BootsService, PacketsService, BootHistory, BootRecorder],
  exports: [BootRecorder],
})
export class BootsModule {}
