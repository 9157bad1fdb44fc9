import { API_PREFIX, splitRouteKey } from './address.ts';
import { ProblemDocument } from './common.ts';
import { Impact } from './impact.ts';
import { SOCKET_IO } from './openapi/events.ts';
import { operation } from './openapi/operation.ts';
import { type Json, Schemas } from './openapi/schemas.ts';
import { TAG_ORDER } from './openapi/tags.ts';
import { uploadPaths } from './openapi/uploads.ts';
import { type RouteDefinition, routes } from './routes.ts';

export const SESSION_COOKIE = 'bootline_session';

const DESCRIPTION =
  'Everything that the console and the command line do. Send "Authorization: Bearer TOKEN". ' +
  'A list gives "next": pass it as "cursor" for the following page. An error is an RFC 9457 problem document.';

/** `contract` is this library's exports, which give the schemas their names. */
export function openApiDocument(version: string, contract: object): Json {
  const table = Object.entries<RouteDefinition>(routes);
  const schemas = new Schemas(contract, [
    ProblemDocument,
    Impact,
    ...table.flatMap(([, { response }]) => response ?? []),
  ]);
  const paths: Record<string, Json> = {};
  for (const [key, route] of table) {
    const { method, path } = splitRouteKey(key);
    const item = (paths[API_PREFIX + path.replace(/:(\w+)/g, '{$1}')] ??= {});
    item[method.toLowerCase()] = operation(key, route, schemas);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Bootline', version, description: DESCRIPTION },
    tags: TAG_ORDER.map((name) => ({ name })),
    paths: { ...paths, ...uploadPaths() },
    'x-socket-io': SOCKET_IO,
    components: {
      schemas: schemas.components,
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer' },
        cookie: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
      },
    },
  };
}
