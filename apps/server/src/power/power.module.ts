import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { PowerController } from './power.controller.ts';
import { PowerService } from './power.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [PowerController],
  providers: [PowerService],
})
export class PowerModule {}
