import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { LeasesController } from './leases.controller.ts';
import { LeasesService } from './leases.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule],
  controllers: [LeasesController],
  providers: [LeasesService],
})
export class LeasesModule {}
