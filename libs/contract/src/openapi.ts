import { z } from 'zod';
import { API_PREFIX, splitRouteKey } from './address.ts';
import { ProblemDocument } from './common.ts';
import { type RouteDefinition, routes, successStatus } from './routes.ts';

export const SESSION_COOKIE = 'bootline_session';

type Json = Record<string, unknown>;

export function openApiDocument(version: string): Json {
  const paths: Record<string, Json> = {};
  for (const [key, route] of Object.entries<RouteDefinition>(routes)) {
    const { method, path } = splitRouteKey(key);
    const item = (paths[API_PREFIX + path.replace(/:(\w+)/g, '{$1}')] ??= {});
    item[method.toLowerCase()] = operation(route);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Bootline', version },
    paths,
    components: {
      schemas: { Problem: jsonSchema(ProblemDocument, 'output') },
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer' },
        cookie: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
      },
    },
  };
}

function operation(route: RouteDefinition): Json {
  const content = (schema: z.ZodType, io: 'input' | 'output'): Json => ({
    'application/json': { schema: jsonSchema(schema, io) },
  });
  return {
    summary: route.summary,
    security: route.role === 'anyone' ? [] : [{ token: [route.role] }, { cookie: [route.role] }],
    parameters: [...parameters('path', route.params), ...parameters('query', route.query)],
    ...(route.body && { requestBody: { required: true, content: content(route.body, 'input') } }),
    ...(route.upload && { requestBody: { required: true, content: { 'application/octet-stream': {} } } }),
    responses: {
      [successStatus(route)]: {
        description: 'Success',
        ...(route.response && { content: content(route.response, 'output') }),
      },
      default: {
        description: 'An error',
        content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
      },
    },
  };
}

function parameters(place: 'path' | 'query', schema: z.ZodObject | undefined): Json[] {
  return Object.entries<z.ZodType>(schema?.shape ?? {}).map(([name, field]) => ({
    name,
    in: place,
    required: !field.safeParse(undefined).success,
    schema: jsonSchema(field, 'input'),
  }));
}

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): Json {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}
