import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { BackupDesk } from './backup-desk.ts';
import { BackupController } from './backup.controller.ts';
import { BackupService } from './backup.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [BackupController],
  providers: [BackupDesk, BackupService],
})
export class BackupModule {}
