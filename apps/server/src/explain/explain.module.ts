import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { ExplainController } from './explain.controller.ts';
import { ExplainService } from './explain.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [ExplainController],
  providers: [ExplainService],
})
export class ExplainModule {}
