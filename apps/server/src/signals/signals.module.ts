import { Module } from '@nestjs/common';
import { Signals } from './signals.ts';

@Module({ providers: [Signals], exports: [Signals] })
export class SignalsModule {}
