import { editableShownAs, type RouteDefinition, type RouteKey, routes } from '@bootline/contract';
import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { from, lastValueFrom, type Observable } from 'rxjs';
import type { Caller } from '../auth/caller.ts';
import type { Conditioned } from '../http/conditions.ts';
import { type CalledRequest, ROUTE_KEY } from '../http/route.ts';
import { taggerFor } from './entity-tag.ts';
import { Idempotency } from './idempotency.ts';
import { ifMatch } from './if-match.ts';

const TAGGERS = new Map(
  Object.entries<RouteDefinition>(routes).map(([key, { response }]) => [key, taggerFor(response)]),
);

/** Gives every route in the table its `ETag`, `If-Match` and `Idempotency-Key`. */
@Injectable()
export class ConditionalInterceptor implements NestInterceptor {
  constructor(
    private readonly reflector: Reflector,
    private readonly idempotency: Idempotency,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const key = this.reflector.get<RouteKey | undefined>(ROUTE_KEY, context.getHandler());
    return key ? from(this.answer(key, context.switchToHttp().getRequest<CalledRequest>(), next)) : next.handle();
  }

  private async answer(key: RouteKey, request: CalledRequest, next: CallHandler): Promise<unknown> {
    const route: RouteDefinition = routes[key];
    const answer = await this.idempotency.once(key, request, (own) => {
      const conditions = [...own, ...ifMatch(key, request)];
      if (request.caller && conditions.length > 0) {
        const caller: Conditioned<Caller> = { ...request.caller, conditions };
        request.caller = caller;
      }
      return lastValueFrom(next.handle());
    });
    const tagged = TAGGERS.get(key)?.(answer) ?? answer;
    if (editableShownAs(route.response)) {
      request.res?.set('ETag', (tagged as { etag: string }).etag);
      // The tag ignores what is only observed, so Express must not answer 304 by it.
      delete request.headers['if-none-match'];
    }
    return tagged;
  }
}
