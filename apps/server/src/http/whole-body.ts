import type { IncomingMessage } from 'node:http';
import { uploadedBytes } from './deadline.ts';
import { Problem } from './problem.ts';

/** An upload that is read as one piece. */
export async function wholeBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  const tooLarge = new Problem(413, `The file is over the limit of ${limit / 2 ** 20} MiB. Split it into several.`);
  if (Number(request.headers['content-length']) > limit) throw tooLarge;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of uploadedBytes(request)) {
      size += chunk.length;
      if (size > limit) throw tooLarge;
      chunks.push(chunk);
    }
  } catch (error) {
    if (error === tooLarge) throw error;
  }
  // Half a file is often still valid, and pruning by it would remove the other half.
  if (!request.complete) throw new Problem(400, 'The upload was cut off. Send it again.');
  return Buffer.concat(chunks);
}
