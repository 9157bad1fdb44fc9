import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { BrakeController } from './brake.controller.ts';
import { BrakeService } from './brake.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [BrakeController],
  providers: [BrakeService],
  exports: [BrakeService],
})
export class BrakeModule {}
