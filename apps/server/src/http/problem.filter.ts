import { DatabaseAwayError } from '@bootline/database';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { Request, Response } from 'express';
import { Refusals } from '../audit/refusals.ts';
import { logFault } from '../common/log.ts';
import { noRoomProblem } from '../faults/no-room.ts';
import { Previewed } from '../impact/previewed.ts';
import { OutageProblem, RETRY_AFTER_SECONDS } from '../outage/outage-problem.ts';
import { Settings } from '../settings.ts';
import { MAX_BODY_BYTES } from './middleware.ts';
import { Problem, toDocument } from './problem.ts';

/** Every error leaves as an RFC 9457 problem document. A dry run ends here too, with its impact. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(
    private readonly refusals: Refusals,
    private readonly settings: Settings,
  ) {}

  async catch(error: unknown, host: ArgumentsHost): Promise<void> {
    const request = host.switchToHttp().getRequest<Request>();
    const response = host.switchToHttp().getResponse<Response>();
    if (error instanceof Previewed) return void response.status(200).json(error.impact);
    const problem = (await this.noRoom(error, request)) ?? asProblem(error, request);
    await this.refusals.noteProblem(request, problem);
    const { status } = problem;
    if (response.headersSent) return void response.destroy();
    if (status === 401) response.set('WWW-Authenticate', 'Bearer');
    if (status === 503) response.set('Retry-After', String(RETRY_AFTER_SECONDS));
    response
      .status(status)
      .type('application/problem+json')
      .send(JSON.stringify(toDocument(problem)));
  }

  /** Only for a write that failed through no fault of its own. */
  private async noRoom(error: unknown, { method }: Request): Promise<Problem | undefined> {
    const away = error instanceof DatabaseAwayError || error instanceof OutageProblem;
    const explained = (error as { status?: number } | null)?.status !== undefined;
    if (method === 'GET' || method === 'HEAD' || (explained && !away)) return undefined;
    return noRoomProblem(error, this.settings, away);
  }
}

function asProblem(error: unknown, request: Request): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof DatabaseAwayError) return new OutageProblem(error.outage);
  // Express and its body parser mark the caller's mistakes with a status.
  const status = error instanceof HttpException ? error.getStatus() : (error as { status?: number } | null)?.status;
  if (status === 404)
    return new Problem(404, `There is no route ${request.method} ${request.path}. See /api/v1/openapi.json.`);
  if (status === 413) {
    const message = `is over the limit of ${MAX_BODY_BYTES / 2 ** 20} MiB`;
    return new Problem(413, `The body ${message}.`, [{ field: 'body', message }]);
  }
  if (status && status >= 400 && status < 500) {
    const { message } = error as Error;
    const field = message.startsWith('Failed to decode param') ? 'path' : 'body';
    return new Problem(status, `The request cannot be read: ${message}`, [{ field, message }]);
  }
  logFault(`${request.method} ${request.path}`, error);
  return new Problem(500, "Bootline could not complete this request. The server's log has the reason.");
}
