import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { EntitlementsController } from './entitlements.controller.ts';
import { EntitlementsService } from './entitlements.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [EntitlementsController],
  providers: [EntitlementsService],
})
export class EntitlementsModule {}
