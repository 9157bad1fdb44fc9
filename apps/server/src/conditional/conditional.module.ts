import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { PasswordVault } from '../power/password-vault.ts';
import { ConditionalInterceptor } from './conditional.interceptor.ts';
import { Idempotency } from './idempotency.ts';
import { KeptAnswers } from './kept-answers.ts';

@Module({
  providers: [Idempotency, KeptAnswers, PasswordVault, { provide: APP_INTERCEPTOR, useClass: ConditionalInterceptor }],
})
export class ConditionalModule {}
