import { Module } from '@nestjs/common';
import { ChangesModule } from '../changes/changes.module.ts';
import { StoredSettingsController } from './stored-settings.controller.ts';
import { StoredSettingsService } from './stored-settings.service.ts';

@Module({ imports: [ChangesModule], controllers: [StoredSettingsController], providers: [StoredSettingsService] })
export class StoredSettingsModule {}
