import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { StoreKeeper } from '../store/store-keeper.ts';
import { UploadStore } from '../uploads/upload-store.ts';
import { UploadsController } from '../uploads/uploads.controller.ts';
import { UploadsService } from '../uploads/uploads.service.ts';
import { FileHolds } from './file-holds.ts';
import { FileStore } from './file-store.ts';
import { FilesController } from './files.controller.ts';
import { FilesService } from './files.service.ts';
import { StorageService } from './storage.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [FilesController, UploadsController],
  providers: [FileHolds, FilesService, FileStore, StorageService, StoreKeeper, UploadStore, UploadsService],
  exports: [FileHolds, FilesService, FileStore, StorageService, StoreKeeper],
})
export class FilesModule {}
