import { Global, Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { AuditController } from './audit.controller.ts';
import { AuditService } from './audit.service.ts';
import { Refusals } from './refusals.ts';

@Global()
@Module({
  imports: [ChangesModule],
  controllers: [AuditController],
  providers: [AuditService, Refusals],
  exports: [Refusals],
})
export class AuditModule {}
