import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FaultsModule } from '../faults/faults.module.ts';
import { FilesModule } from '../files/files.module.ts';
import { LibraryModule } from '../library/library.module.ts';
import { NodesModule } from '../nodes/nodes.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { ReadinessController } from './readiness.controller.ts';
import { ReadinessService } from './readiness.service.ts';

@Module({
  imports: [ChangesModule, FaultsModule, FilesModule, LibraryModule, NodesModule, WorkersModule],
  controllers: [ReadinessController],
  providers: [ReadinessService],
})
export class ReadinessModule {}
