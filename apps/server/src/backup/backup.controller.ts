import { Controller, StreamableFile } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { BackupService } from './backup.service.ts';

const TYPE = 'application/x-tar';
/** A reader that stalls would otherwise keep every other backup out. */
const SILENCE_MS = 120_000;

@Controller()
export class BackupController {
  constructor(private readonly backups: BackupService) {}

  @Route('GET /backup')
  async download({ caller, request }: Call<'GET /backup'>): Answer<'GET /backup'> {
    if (request.method === 'HEAD') return new StreamableFile(Buffer.alloc(0), { type: TYPE });
    const stream = await this.backups.download(caller);
    if (request.socket.destroyed) stream.destroy();
    const response = request.res;
    response?.once('close', () => stream.destroy()).setTimeout(SILENCE_MS, () => response.destroy());
    response?.set('Cache-Control', 'no-store, no-transform');
    const name = `bootline-${new Date().toISOString().slice(0, 16).replace(':', '')}Z.tar`;
    // Nest would end the response after an error, and half a backup would pass for a whole one.
    return new StreamableFile(stream, { type: TYPE, disposition: `attachment; filename="${name}"` }).setErrorHandler(
      () => response?.destroy(),
    );
  }
}
