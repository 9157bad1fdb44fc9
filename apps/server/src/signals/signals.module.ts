import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { BootLog } from './logs/boot-log.ts';
import { MetricsService } from './metrics/metrics.service.ts';
import { SignalsController } from './signals.controller.ts';
import { Signals } from './signals.ts';
import { BootTraces } from './traces/boot-traces.ts';
import { Outbox } from './webhooks/outbox.ts';
import { WebhooksController } from './webhooks/webhooks.controller.ts';
import { WebhooksService } from './webhooks/webhooks.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule],
  controllers: [SignalsController, WebhooksController],
  providers: [Signals, BootLog, MetricsService, BootTraces, Outbox, WebhooksService],
  exports: [Signals],
})
export class SignalsModule {}
