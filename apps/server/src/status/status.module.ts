import { Module } from '@nestjs/common';
import { LibraryModule } from '../library/library.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { HealthController } from './health.controller.ts';
import { StatusController } from './status.controller.ts';
import { StatusService } from './status.service.ts';

@Module({
  imports: [LibraryModule, WorkersModule],
  controllers: [StatusController, HealthController],
  providers: [StatusService],
})
export class StatusModule {}
