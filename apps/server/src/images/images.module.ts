import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { ImagesController } from './images.controller.ts';
import { ImagesService } from './images.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [ImagesController],
  providers: [ImagesService],
})
export class ImagesModule {}
