import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.ts';
import { ChangesModule } from '../changes/changes.module.ts';
import { LiveRelay } from './live-relay.ts';
import { LiveGateway } from './live.gateway.ts';

@Module({
  imports: [AuthModule, ChangesModule],
  providers: [LiveGateway, LiveRelay],
})
export class LiveModule {}
