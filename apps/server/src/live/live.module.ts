import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.ts';
import { LiveGateway } from './live.gateway.ts';

@Module({
  imports: [AuthModule],
  providers: [LiveGateway],
})
export class LiveModule {}
