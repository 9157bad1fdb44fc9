import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { SharedAdaptersController } from './shared-adapters.controller.ts';
import { SharedAdaptersService } from './shared-adapters.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [SharedAdaptersController],
  providers: [SharedAdaptersService],
})
export class SharedAdaptersModule {}
