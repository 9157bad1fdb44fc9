import type { IncomingMessage } from 'node:http';
import type { RequestHandler } from 'express';

/** Node's own limit, which it can apply only to every request or to none. */
const BODY_DEADLINE_MS = 300_000;
const UPLOAD_SILENCE_MS = 120_000;

const deadlines = new WeakMap<IncomingMessage, NodeJS.Timeout>();

function startDeadline(request: IncomingMessage): void {
  if (request.complete || request.destroyed) return;
  const timer = setTimeout(() => request.complete || request.destroy(), BODY_DEADLINE_MS).unref();
  deadlines.set(request, timer);
  request.once('close', () => clearTimeout(timer));
}

export const bodyDeadline: RequestHandler = (request, _response, next) => {
  startDeadline(request);
  next();
};

/** An upload's bytes. It may take any time, so long as it keeps coming. */
export async function* uploadedBytes(request: IncomingMessage): AsyncGenerator<Buffer> {
  clearTimeout(deadlines.get(request));
  const silence = setTimeout(() => request.destroy(), UPLOAD_SILENCE_MS);
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      silence.refresh();
      yield chunk as Buffer;
    }
  } finally {
    clearTimeout(silence);
    // Many clients read a refusal only once they have sent everything.
    startDeadline(request);
    request.resume();
  }
}
