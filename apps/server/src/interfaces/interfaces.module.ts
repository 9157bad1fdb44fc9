import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { FaultsModule } from '../faults/faults.module.ts';
import { NetworksModule } from '../networks/networks.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { InterfacesController } from './interfaces.controller.ts';
import { InterfacesService } from './interfaces.service.ts';

@Module({
  imports: [ChangesModule, FaultsModule, NetworksModule, WorkersModule],
  controllers: [InterfacesController],
  providers: [InterfacesService],
})
export class InterfacesModule {}
