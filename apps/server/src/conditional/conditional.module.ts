import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { ConditionalInterceptor } from './conditional.interceptor.ts';
import { Idempotency } from './idempotency.ts';
import { KeptAnswers } from './kept-answers.ts';

@Module({
  providers: [Idempotency, KeptAnswers, { provide: APP_INTERCEPTOR, useClass: ConditionalInterceptor }],
})
export class ConditionalModule {}
