import {
  API_PREFIX,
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
} from '@nestjs/common';
import type { Request } from 'express';
import type { z } from 'zod';
import type { Caller } from '../auth/caller.ts';
import { invalidFields, Problem } from './problem.ts';

export const REQUIRED_ROLE = Symbol('required role');

export type CalledRequest = Request & { caller?: Caller };

/** What a route's handler is given. On a route that needs a role, there is always a caller. */
export type Call<Key extends RouteKey> = RouteInput<Key> & {
  caller: (typeof routes)[Key]['role'] extends 'anyone' ? Caller | undefined : Caller;
  request: Request;
};

export type Answer<Key extends RouteKey> =
  RouteResponse<Key> extends undefined ? Promise<void> : Promise<RouteResponse<Key>>;

const CallParameter = createParamDecorator((key: RouteKey, context: ExecutionContext) => {
  const route: RouteDefinition = routes[key];
  const request = context.switchToHttp().getRequest<CalledRequest>();
  if (route.body && request.is('json') === false && request.headers['content-length'] !== '0') {
    throw new Problem(415, 'Send the body as JSON, with the header "Content-Type: application/json".');
  }
  return {
    params: check(route.params, request.params),
    query: check(route.query, request.query),
    body: check(route.body, request.body ?? {}),
    caller: request.caller,
    request,
  };
});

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
