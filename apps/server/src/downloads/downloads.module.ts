import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { ImagesModule } from '../images/images.module.ts';
import { DownloadQueue } from './download-queue.ts';
import { DownloadRunner } from './download-runner.ts';
import { DownloadsController } from './downloads.controller.ts';
import { DownloadsService } from './downloads.service.ts';

@Module({
  imports: [ChangesModule, FilesModule, ImagesModule],
  controllers: [DownloadsController],
  providers: [DownloadsService, DownloadQueue, DownloadRunner],
  exports: [DownloadQueue],
})
export class DownloadsModule {}
