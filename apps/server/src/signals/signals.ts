import { Injectable } from '@nestjs/common';

@Injectable()
export class Signals {
  async start(): Promise<void> {}

  async stop(): Promise<void> {}
}
