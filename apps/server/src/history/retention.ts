import { Injectable } from '@nestjs/common';

@Injectable()
export class Retention {
  async start(): Promise<void> {}

  async stop(): Promise<void> {}
}
