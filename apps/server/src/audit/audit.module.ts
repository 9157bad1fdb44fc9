import { Global, Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { ChangesModule } from '../changes/changes.module.ts';
import { AuditController } from './audit.controller.ts';
import { AuditInterceptor } from './audit.interceptor.ts';
import { AuditService } from './audit.service.ts';
import { Refusals } from './refusals.ts';

@Global()
@Module({
  imports: [ChangesModule],
  controllers: [AuditController],
  providers: [AuditService, Refusals, { provide: APP_INTERCEPTOR, useClass: AuditInterceptor }],
  exports: [Refusals],
})
export class AuditModule {}
