import { type Database, DatabaseLink, PrismaClient } from '@bootline/database';
import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { AuditModule } from './audit/audit.module.ts';
import { AuthModule } from './auth/auth.module.ts';
import { BackupModule } from './backup/backup.module.ts';
import { BootsModule } from './boots/boots.module.ts';
import { BrakeModule } from './brake/brake.module.ts';
import { ChangesModule } from './changes/changes.module.ts';
import { Announcements } from './common/announcements.ts';
import { RunState } from './common/run-state.ts';
import { ConditionalModule } from './conditional/conditional.module.ts';
import { ConfigurationModule } from './configuration/configuration.module.ts';
import { DataFolder } from './data-folder.ts';
import { DownloadsModule } from './downloads/downloads.module.ts';
import { EntitlementsModule } from './entitlements/entitlements.module.ts';
import { ExplainModule } from './explain/explain.module.ts';
import { FaultsModule } from './faults/faults.module.ts';
import { FilesModule } from './files/files.module.ts';
import { GridModule } from './grid/grid.module.ts';
import { HistoryModule } from './history/history.module.ts';
import { ProblemFilter } from './http/problem.filter.ts';
import { ImagesModule } from './images/images.module.ts';
import { ImportsModule } from './imports/imports.module.ts';
import { InterfacesModule } from './interfaces/interfaces.module.ts';
import { LeasesModule } from './leases/leases.module.ts';
import { LibraryModule } from './library/library.module.ts';
import { Lifecycle } from './lifecycle.ts';
import { LiveModule } from './live/live.module.ts';
import { LoadersModule } from './loaders/loaders.module.ts';
import { MachinesModule } from './machines/machines.module.ts';
import { NetworksModule } from './networks/networks.module.ts';
import { Standby } from './outage/standby.ts';
import { NodesModule } from './nodes/nodes.module.ts';
import { PowerModule } from './power/power.module.ts';
import { ReadinessModule } from './readiness/readiness.module.ts';
import { Vault } from './secrets/vault.ts';
import { Settings } from './settings.ts';
import { SharedAdaptersModule } from './shared-adapters/shared-adapters.module.ts';
import { SignalsModule } from './signals/signals.module.ts';
import { SourcesModule } from './sources/sources.module.ts';
import { StatusModule } from './status/status.module.ts';
import { StoredSettingsModule } from './stored-settings/stored-settings.module.ts';
import { TeamModule } from './team/team.module.ts';
import { TestBootsModule } from './test-boots/test-boots.module.ts';
import { WorkersModule } from './workers/workers.module.ts';

@Module({
  imports: [
    AuditModule,
    AuthModule,
    BackupModule,
    // Before `BootsModule`, whose `/boots/:id` would take `/boots/export` for an id.
    HistoryModule,
    BootsModule,
    BrakeModule,
    ChangesModule,
    ConditionalModule,
    ConfigurationModule,
    DownloadsModule,
    EntitlementsModule,
    ExplainModule,
    FaultsModule,
    FilesModule,
    GridModule,
    ImagesModule,
    ImportsModule,
    InterfacesModule,
    LeasesModule,
    LibraryModule,
    LiveModule,
    LoadersModule,
    MachinesModule,
    NetworksModule,
    NodesModule,
    PowerModule,
    ReadinessModule,
    SharedAdaptersModule,
    SignalsModule,
    SourcesModule,
    StatusModule,
    StoredSettingsModule,
    TeamModule,
    TestBootsModule,
    WorkersModule,
  ],
  providers: [Lifecycle, { provide: APP_FILTER, useClass: ProblemFilter }],
})
export class AppModule {
  /** What exists before Nest starts, and what every feature may use without importing it. */
  static with(settings: Settings, folder: DataFolder, { prisma, link }: Database, standby: Standby): DynamicModule {
    const shared = [
      { provide: Settings, useValue: settings },
      { provide: DataFolder, useValue: folder },
      { provide: PrismaClient, useValue: prisma },
      { provide: DatabaseLink, useValue: link },
      { provide: Standby, useValue: standby },
      Announcements,
      RunState,
      Vault,
    ];
    return { module: AppModule, global: true, providers: shared, exports: shared };
  }
}
