import { Module } from '@nestjs/common';
import { NetworksModule } from '../networks/networks.module.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { ClockWatch } from './clock-watch.ts';
import { DiskWatch } from './disk-watch.ts';
import { InterfaceWatch } from './interface-watch.ts';

/** Watches the host. None of it needs the database, so it runs from before the start until after the stop. */
@Module({
  imports: [NetworksModule, WorkersModule],
  providers: [ClockWatch, DiskWatch, InterfaceWatch],
  exports: [InterfaceWatch, ClockWatch],
})
export class FaultsModule {}
