import { z } from 'zod';
import { API_PREFIX, splitRouteKey } from './address.ts';
import { ProblemDocument } from './common.ts';
import { MAX_FILE_BYTES, UPLOADS_PATH } from './files.ts';
import { Impact } from './impact.ts';
import { type RouteDefinition, routes, successStatus } from './routes.ts';

export const SESSION_COOKIE = 'bootline_session';

type Json = Record<string, unknown>;

const ERROR_RESPONSE = {
  description: 'An error',
  content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
};

const DRY_RUN = {
  name: 'dryRun',
  in: 'query',
  required: false,
  description: 'Change nothing, and answer with the machines whose offers or default would change.',
  schema: { type: 'boolean' },
};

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
    paths: { ...paths, ...uploadPaths() },
    components: {
      schemas: { Problem: jsonSchema(ProblemDocument, 'output'), Impact: jsonSchema(Impact, 'output') },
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
    parameters: [
      ...parameters('path', route.params),
      ...parameters('query', route.query),
      ...(route.previews ? [DRY_RUN] : []),
    ],
    ...(route.body && { requestBody: { required: true, content: content(route.body, 'input') } }),
    ...(route.upload && { requestBody: { required: true, content: { 'application/octet-stream': {} } } }),
    responses: {
      [successStatus(route)]: {
        description: 'Success',
        ...(route.response && { content: content(route.response, 'output') }),
        ...(route.download && { content: Object.fromEntries(route.download.map((type) => [type, {}])) }),
      },
      ...(route.previews && { 200: previewResponse(route) }),
      default: ERROR_RESPONSE,
    },
  };
}

/** A dry run answers 200, which may be the route's own status too. */
function previewResponse(route: RouteDefinition): Json {
  const impact = { $ref: '#/components/schemas/Impact' };
  const own = successStatus(route) === 200 && route.response && jsonSchema(route.response, 'output');
  return {
    description: own ? 'Success; or, with dryRun, what would change' : 'With dryRun, what would change',
    content: { 'application/json': { schema: own ? { anyOf: [own, impact] } : impact } },
  };
}

/** The tus protocol speaks in headers, so it is not in the table of routes. */
function uploadPaths(): Record<string, Json> {
  const header = (name: string, schema: Json, required = true): Json => ({ name, in: 'header', required, schema });
  const bytes = { type: 'integer', minimum: 0, maximum: MAX_FILE_BYTES };
  const id = { name: 'id', in: 'path', required: true, schema: { type: 'string' } };
  const step = (summary: string, status: number, description: string, ...more: Json[]): Json => ({
    summary,
    externalDocs: { url: 'https://tus.io/protocols/resumable-upload' },
    security: [{ token: ['operator'] }, { cookie: ['operator'] }],
    parameters: [header('Tus-Resumable', { const: '1.0.0' }), ...more],
    responses: { [status]: { description }, default: ERROR_RESPONSE },
  });
  const name = header(
    'Upload-Metadata',
    { type: 'string', description: '`filename`, a space, and the name in Base64' },
    false,
  );
  return {
    [API_PREFIX + UPLOADS_PATH]: {
      post: step(
        'Begin a resumable upload',
        201,
        "Location ends in the upload's id",
        header('Upload-Length', bytes),
        name,
      ),
    },
    [`${API_PREFIX}${UPLOADS_PATH}/{id}`]: {
      head: step('Ask how much has arrived', 200, 'Upload-Offset says where to go on', id),
      patch: {
        ...step(
          'Send more bytes',
          204,
          'After the last byte, the id serves as a file id',
          id,
          header('Upload-Offset', bytes),
        ),
        requestBody: { required: true, content: { 'application/offset+octet-stream': {} } },
      },
      delete: step('Cancel an upload', 204, 'Success', id),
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
