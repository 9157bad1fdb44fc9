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
import { invalidField, invalidFields, Problem } from './problem.ts';

export const REQUIRED_ROLE = Symbol('required role');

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

const NO_QUERY = z.strictObject({});

const CallParameter = createParamDecorator((key: RouteKey, context: ExecutionContext) => {
  const route: RouteDefinition = routes[key];
  const request = context.switchToHttp().getRequest<CalledRequest>();
  if (route.body && request.is('json') === false && request.headers['content-length'] !== '0') {
    throw new Problem(415, 'Send the body as JSON, with the header "Content-Type: application/json".');
  }
  const { dryRun, ...query } = request.query;
  return {
    params: check(route.params, request.params),
    // Were a misspelt `dryRun` ignored, the change would be made.
    query: check(route.query ?? (route.previews && NO_QUERY), query),
    body: check(route.body, request.body ?? {}),
    caller: isDryRun(route, dryRun) ? { ...request.caller, dryRun: true } : request.caller,
    request,
  };
});

function isDryRun(route: RouteDefinition, value: unknown): boolean {
  if (value === undefined) return false;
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

function check(schema: z.ZodType | undefined, value: unknown): unknown {
  const result = schema?.safeParse(value, {
    error: (issue) => (issue.input === undefined ? 'is required' : undefined),
  });
  if (!result || result.success) return result?.data;
  throw invalidFields(
    result.error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => ({ field: [...issue.path, key].join('.'), message: 'is not a known field' }))
        : [{ field: issue.path.join('.') || 'body', message: issue.message }],
    ),
  );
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
    ]) {
      decorate(target, name, descriptor);
    }
  };
}
