import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ChangesModule } from '../changes/changes.module.ts';
import { AuthController } from './auth.controller.ts';
import { AuthGuard } from './auth.guard.ts';
import { AuthService } from './auth.service.ts';
import { OidcService } from './oidc.service.ts';
import { SignInThrottle } from './sign-in-throttle.ts';
import { SignInService } from './sign-in.service.ts';
import { TotpController } from './totp.controller.ts';
import { TotpService } from './totp.service.ts';

@Module({
  imports: [ChangesModule],
  controllers: [AuthController, TotpController],
  providers: [
    AuthService,
    OidcService,
    SignInService,
    SignInThrottle,
    TotpService,
    { provide: APP_GUARD, useClass: AuthGuard },
  ],
  exports: [AuthService, SignInService, SignInThrottle],
})
export class AuthModule {}
