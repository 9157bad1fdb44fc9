import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { TestBootsController } from './test-boots.controller.ts';
import { TestBootsService } from './test-boots.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule],
  controllers: [TestBootsController],
  providers: [TestBootsService],
})
export class TestBootsModule {}
