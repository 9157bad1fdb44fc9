import {
  API_PREFIX,
  type DownloadKey,
  type RouteDefinition,
  type RouteInput,
  type RouteKey,
  type RouteResponse,
  routes,
  splitRouteKey,
  successStatus,
} from '@bootline/contract';
import {
  createParamDecorator,
  type ExecutionContext,
  HttpCode,
  RequestMapping,
  RequestMethod,
  SetMetadata,
  type StreamableFile,
} from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import type { Caller } from '../auth/caller.ts';
import { check } from './check-input.ts';
import { invalidField, Problem } from './problem.ts';

export const REQUIRED_ROLE = Symbol('required role');
export const ROUTE_KEY = Symbol('route key');

export type CalledRequest = Request & { caller?: Caller };

/** What a route's handler is given. On a route that needs a role, there is always a caller. */
export type Call<Key extends RouteKey> = RouteInput<Key> & {
  caller: (typeof routes)[Key]['role'] extends 'anyone' ? Caller | undefined : Caller;
  request: Request;
};

export type Answer<Key extends RouteKey> = Key extends DownloadKey
  ? Promise<StreamableFile>
  : RouteResponse<Key> extends undefined
    ? Promise<void>
    : Promise<RouteResponse<Key>>;

const NOTHING = z.strictObject({});

/** Such a route answers a dry run itself. */
const hasOwnDryRun = (route: RouteDefinition): boolean => route.query?.shape.dryRun !== undefined;

/** Were an unknown field ignored, a misspelt `dryRun` would make the change, and a misspelt filter would list all. */
export function checkedInput(route: RouteDefinition, request: Request): Record<'params' | 'query' | 'body', unknown> {
  if (route.body && request.is('json') === false && request.headers['content-length'] !== '0') {
    throw new Problem(415, 'Send the body as JSON, with the header "Content-Type: application/json".', [
      { field: 'Content-Type', message: 'must be application/json' },
    ]);
  }
  const { dryRun, ...query } = request.query;
  return {
    params: check(route.params, request.params),
    query: check(route.query ?? NOTHING, hasOwnDryRun(route) ? request.query : query),
    body: route.upload ? undefined : check(route.body ?? NOTHING, request.body ?? {}),
  };
}

const CallParameter = createParamDecorator((key: RouteKey, context: ExecutionContext) => {
  const route: RouteDefinition = routes[key];
  const request = context.switchToHttp().getRequest<CalledRequest>();
  return {
    ...checkedInput(route, request),
    caller: isDryRun(route, request.query.dryRun) ? { ...request.caller, dryRun: true } : request.caller,
    request,
  };
});

function isDryRun(route: RouteDefinition, value: unknown): boolean {
  if (value === undefined || hasOwnDryRun(route)) return false;
  if (!route.previews) throw invalidField('dryRun', 'is not offered by this route, so nothing was done');
  if (value !== 'true' && value !== 'false') throw invalidField('dryRun', 'must be true or false');
  return value === 'true';
}

/** A dry run ends inside `ChangesService.commit`. A handler that returns from one would seem to have saved. */
function neverReturningFromDryRun<Given extends { caller?: Caller }>(handler: (call: Given) => unknown) {
  return async function (this: unknown, call: Given): Promise<unknown> {
    const answer = await handler.call(this, call);
    if (call.caller?.dryRun) throw new Error('The dry run did not reach ChangesService.commit with its caller.');
    return answer;
  };
}

/** Makes a method the handler of a route in the contract, with that route's path, role, validation and status. */
export function Route<Key extends RouteKey>(key: Key) {
  return <Handler extends (call: Call<Key>) => RouteResponse<Key> | Answer<Key>>(
    target: object,
    name: string,
    descriptor: TypedPropertyDescriptor<Handler>,
  ): void => {
    const route: RouteDefinition = routes[key];
    const { method, path } = splitRouteKey(key);
    if (route.previews && descriptor.value) descriptor.value = neverReturningFromDryRun(descriptor.value) as Handler;
    CallParameter(key)(target, name, 0);
    for (const decorate of [
      RequestMapping({ path: API_PREFIX + path, method: RequestMethod[method as keyof typeof RequestMethod] }),
      HttpCode(successStatus(route)),
      SetMetadata(REQUIRED_ROLE, route.role),
      SetMetadata(ROUTE_KEY, key),
    ]) {
      decorate(target, name, descriptor);
    }
  };
}
