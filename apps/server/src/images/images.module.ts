import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { ImagePreviews } from './image-previews.ts';
import { ImagesController } from './images.controller.ts';
import { ImagesService } from './images.service.ts';
import { SecureBootWarnings } from './secure-boot-warnings.ts';

@Module({
  imports: [ChangesModule, FilesModule],
  controllers: [ImagesController],
  providers: [ImagesService, ImagePreviews, SecureBootWarnings],
})
export class ImagesModule {}
