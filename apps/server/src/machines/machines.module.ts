import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { PasswordVault } from '../power/password-vault.ts';
import { WorkersModule } from '../workers/workers.module.ts';
import { MachinesController } from './machines.controller.ts';
import { MachinesService } from './machines.service.ts';

@Module({
  imports: [ChangesModule, WorkersModule],
  controllers: [MachinesController],
  providers: [MachinesService, PasswordVault],
  exports: [MachinesService],
})
export class MachinesModule {}
