import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { BootExport } from './boot-export.ts';
import { HistoryController } from './history.controller.ts';
import { HistoryService } from './history.service.ts';
import { Retention } from './retention.ts';
import { StatisticsService } from './statistics.service.ts';
import { TableTrimmer } from './table-trimmer.ts';

@Module({
  imports: [ChangesModule],
  controllers: [HistoryController],
  providers: [HistoryService, BootExport, StatisticsService, TableTrimmer, Retention],
  exports: [Retention],
})
export class HistoryModule {}
