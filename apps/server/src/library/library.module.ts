import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { LoadersModule } from '../loaders/loaders.module.ts';
import { LibraryController } from './library.controller.ts';
import { LibraryService } from './library.service.ts';

@Module({
  imports: [ChangesModule, LoadersModule],
  controllers: [LibraryController],
  providers: [LibraryService],
  exports: [LibraryService],
})
export class LibraryModule {}
