import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersService } from './workers.service.ts';

@Module({
  imports: [ChangesModule],
  providers: [WorkersService],
  exports: [WorkersService],
})
export class WorkersModule {}
