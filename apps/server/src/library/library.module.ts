import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { LibraryController } from './library.controller.ts';
import { LibraryService } from './library.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [LibraryController],
  providers: [LibraryService],
  exports: [LibraryService],
})
export class LibraryModule {}
