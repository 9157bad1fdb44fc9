import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.ts';
import { ChangesModule } from '../changes/changes.module.ts';
import { AccountController } from './account.controller.ts';
import { AccountService } from './account.service.ts';
import { LinksService } from './links.service.ts';
import { RecoveryDesk } from './recovery/recovery-desk.ts';
import { TokensController } from './tokens.controller.ts';
import { TokensService } from './tokens.service.ts';
import { UsersController } from './users.controller.ts';
import { UsersService } from './users.service.ts';

@Module({
  imports: [AuthModule, ChangesModule],
  controllers: [AccountController, TokensController, UsersController],
  providers: [AccountService, LinksService, RecoveryDesk, TokensService, UsersService],
  exports: [RecoveryDesk],
})
export class TeamModule {}
