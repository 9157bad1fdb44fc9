import { type RouteDefinition, routes } from '@bootline/contract';
import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { concatMap, type Observable } from 'rxjs';
import { ChangesService } from '../changes/changes.service.ts';
import type { CalledRequest } from '../http/route.ts';
import { heardOf, inRequestScope } from './request-scope.ts';
import { authorOfRequest, routeOf, subjectOf } from './request-subject.ts';

const READING_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Around every handler, in the contract or not. One that may have changed something cannot succeed unaudited. */
@Injectable()
export class AuditInterceptor implements NestInterceptor {
  constructor(private readonly changes: ChangesService) {}

  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    if (context.getType() !== 'http') return next.handle();
    const request = context.switchToHttp().getRequest<CalledRequest>();
    return inRequestScope(request, () => next.handle()).pipe(
      concatMap((answer) => this.insistOnEntry(request).then(() => answer)),
    );
  }

  private async insistOnEntry(request: CalledRequest): Promise<void> {
    const route = routeOf(request);
    const definition = (routes as Record<string, RouteDefinition | undefined>)[route];
    if (READING_METHODS.includes(request.method) || definition?.readOnly || heardOf(request).audited) return;
    // Whatever it did is done, so the log at least learns who called.
    await this.changes.note(authorOfRequest(request), { action: 'call', ...subjectOf(request), details: { route } });
    throw new Error(
      `${route} did not reach ChangesService. Commit its change, or declare it readOnly in the contract.`,
    );
  }
}
