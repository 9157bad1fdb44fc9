import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { AdaptersController } from './adapters.controller.ts';
import { AdaptersService } from './adapters.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [AdaptersController],
  providers: [AdaptersService],
})
export class AdaptersModule {}
