import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { DownloadsModule } from '../downloads/downloads.module.ts';
import { LibraryModule } from '../library/library.module.ts';
import { LoadersModule } from '../loaders/loaders.module.ts';
import { SourcesModule } from '../sources/sources.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { DownloadHandover } from './download-handover.ts';
import { Membership } from './membership.ts';
import { NodesController } from './nodes.controller.ts';
import { NodesService } from './nodes.service.ts';
import { SiblingSync } from './sibling-sync.ts';

@Module({
  imports: [ChangesModule, DownloadsModule, LibraryModule, LoadersModule, SourcesModule, WorkersModule],
  controllers: [NodesController],
  providers: [DownloadHandover, Membership, NodesService, SiblingSync],
  exports: [NodesService],
})
export class NodesModule {}
