import { Module } from '@nestjs/common';
import { Jobs } from '../nodes/jobs.ts';
import { NodeBus } from '../nodes/node-bus.ts';
import { ChangesService } from './changes.service.ts';
import { SnapshotService } from './snapshot.service.ts';

@Module({
  providers: [ChangesService, Jobs, NodeBus, SnapshotService],
  exports: [ChangesService, Jobs, NodeBus, SnapshotService],
})
export class ChangesModule {}
