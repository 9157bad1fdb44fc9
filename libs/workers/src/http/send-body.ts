import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { sendFile } from '@bootline/os';
import { FileRefusal } from '@bootline/tftp/internal';
import type { PublishedFile } from '../files/published-file.ts';
import type { ByteRange } from './range.ts';

const READ_BYTES = 256 * 1024;

/** Ends the response, or destroys it and throws. */
export async function sendBody(file: PublishedFile, range: ByteRange, response: ServerResponse): Promise<void> {
  const sent = await sendByKernel(file, range, response);
  await pipeline(chunksOf(file, range, sent), response);
}

/** Gives the bytes sent: none where the system cannot do it, or where one read would do as well. */
async function sendByKernel(
  { content: { fd }, record }: PublishedFile,
  { first, last }: ByteRange,
  response: ServerResponse,
): Promise<number> {
  const { socket } = response;
  const length = last - first + 1;
  if (fd === undefined || !socket || length <= READ_BYTES / 4) return 0;
  response.flushHeaders();
  await new Promise((resolve) => socket.write('', resolve));
  return sendFile(socket, { fd, position: first, length }, (sent) => {
    record.progress(sent);
    // Node sees none of these bytes, and would take a long download for a client that has stopped reading.
    socket.setTimeout(socket.timeout ?? 0);
  });
}

async function* chunksOf(
  { content, record }: PublishedFile,
  { first, last }: ByteRange,
  sent: number,
): AsyncGenerator<Buffer> {
  for (let position = first + sent; position <= last;) {
    const buffer = Buffer.allocUnsafe(Math.min(READ_BYTES, last - position + 1));
    const bytesRead = await content.read(buffer, position).catch((error: NodeJS.ErrnoException) => {
      throw error instanceof FileRefusal ? error : new FileRefusal('failed', `the disk answered ${error.code}.`);
    });
    if (bytesRead === 0) throw new FileRefusal('failed', 'the file shrank while it was being sent.');
    position += bytesRead;
    record.progress(position - first);
    yield buffer.subarray(0, bytesRead);
  }
}
