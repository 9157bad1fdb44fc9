import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { ImagePreviews } from './image-previews.ts';
import { ImagesController } from './images.controller.ts';
import { ImagesService } from './images.service.ts';
import { ImportsService } from './import/imports.service.ts';
import { SecureBootWarnings } from './secure-boot-warnings.ts';
import { VersionsController } from './versions/versions.controller.ts';
import { VersionsService } from './versions/versions.service.ts';

@Module({
  imports: [ChangesModule, FilesModule],
  controllers: [ImagesController, VersionsController],
  providers: [ImagesService, ImagePreviews, SecureBootWarnings, ImportsService, VersionsService],
  exports: [ImportsService],
})
export class ImagesModule {}
