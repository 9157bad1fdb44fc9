import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { LoaderSearch } from './loader-search.ts';
import { LoadersController } from './loaders.controller.ts';
import { LoadersService } from './loaders.service.ts';

@Module({
  imports: [ChangesModule, FilesModule],
  controllers: [LoadersController],
  providers: [LoadersService, LoaderSearch],
  exports: [LoaderSearch],
})
export class LoadersModule {}
