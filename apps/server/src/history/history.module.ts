import { Module } from '@nestjs/common';
import { HistoryController } from './history.controller.ts';
import { HistoryService } from './history.service.ts';
import { Retention } from './retention.ts';

@Module({ controllers: [HistoryController], providers: [HistoryService, Retention], exports: [Retention] })
export class HistoryModule {}
