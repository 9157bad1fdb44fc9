import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Server } from 'socket.io';
import { type Problem, toDocument } from '../http/problem.ts';
import { RETRY_AFTER_SECONDS } from './outage-problem.ts';

/** Gives a new socket the API's own answer. socket.io's ways of refusing one all answer 400 or 403. */
export function refuseHandshakes(engine: Server['engine'], whyNot: () => Problem | undefined): void {
  engine.use((request: IncomingMessage, response: ServerResponse, next: () => void) => {
    const problem = /[?&]sid=/.test(request.url ?? '') ? undefined : whyNot();
    if (!problem) return next();
    const { status } = problem;
    const body = JSON.stringify(toDocument(problem));
    const headers = {
      'Content-Type': 'application/problem+json',
      'Content-Length': Buffer.byteLength(body),
      ...(status === 503 && { 'Retry-After': RETRY_AFTER_SECONDS }),
      Connection: 'close',
    };
    if (!request.headers.upgrade) return void response.writeHead(status, headers).end(body);
    // An upgrade has only its bare connection.
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    request.socket.on('error', () => undefined);
    request.socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`);
    request.socket.destroySoon();
  });
}
