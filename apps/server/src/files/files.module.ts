import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FileStore } from './file-store.ts';
import { FilesController } from './files.controller.ts';
import { FilesService } from './files.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [FilesController],
  providers: [FilesService, FileStore],
  exports: [FilesService, FileStore],
})
export class FilesModule {}
