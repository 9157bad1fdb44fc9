import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { GridController } from './grid.controller.ts';
import { GridService } from './grid.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [GridController],
  providers: [GridService],
})
export class GridModule {}
