import { Module } from '@nestjs/common';
import { ChangesService } from './changes.service.ts';
import { SnapshotService } from './snapshot.service.ts';

@Module({
  providers: [ChangesService, SnapshotService],
  exports: [ChangesService, SnapshotService],
})
export class ChangesModule {}
