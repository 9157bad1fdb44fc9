import { Module } from '@nestjs/common';
import { Jobs } from '../nodes/jobs.ts';
import { ChangesService } from './changes.service.ts';
import { SnapshotService } from './snapshot.service.ts';

@Module({
  providers: [ChangesService, Jobs, SnapshotService],
  exports: [ChangesService, Jobs, SnapshotService],
})
export class ChangesModule {}
