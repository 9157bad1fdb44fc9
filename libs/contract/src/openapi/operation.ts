import type { z } from 'zod';
import { splitRouteKey } from '../address.ts';
import { editableShownAs, editedBy, IDEMPOTENCY_KEY_HOURS, MAX_IDEMPOTENCY_KEY_LENGTH } from '../editable.ts';
import { type RouteDefinition, successStatus } from '../routes.ts';
import { type Json, schemaNamed, type Schemas } from './schemas.ts';
import { tagOf } from './tags.ts';

export const problemResponse = (description: string): Json => ({
  description,
  content: { 'application/problem+json': { schema: schemaNamed('ProblemDocument') } },
});

export const securityFor = (role: RouteDefinition['role']): Json[] =>
  role === 'anyone' ? [] : [{ token: [role] }, { cookie: [role] }];

const DRY_RUN = {
  name: 'dryRun',
  in: 'query',
  required: false,
  description: 'Change nothing, and answer with the machines whose offers or default would change.',
  schema: { type: 'boolean' },
};

const IF_MATCH = {
  name: 'If-Match',
  in: 'header',
  required: false,
  description: "The object's ETag as you read it. If it has been changed since, nothing is done.",
  schema: { type: 'string' },
};

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  required: false,
  description: `For ${IDEMPOTENCY_KEY_HOURS} hours, a repeat with this key gets the first answer and creates nothing.`,
  schema: { type: 'string', pattern: '^[ -~]+$', maxLength: MAX_IDEMPOTENCY_KEY_LENGTH },
};

const ETAG = { description: "The same as the object's etag.", schema: { type: 'string' } };
const REPLAYED = { description: 'Present on the answer to a repeat.', schema: { const: 'true' } };

/** `GET /images/:id/versions` is `getImagesByIdVersions`. */
export function operationIdOf(key: string): string {
  const { method, path } = splitRouteKey(key);
  const words = path.replaceAll(':', 'by/').match(/[a-z0-9]+/gi) ?? [];
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

export function operation(key: string, route: RouteDefinition, schemas: Schemas): Json {
  const conditional = editedBy(key) !== undefined;
  const parameters = (place: 'path' | 'query', schema: z.ZodObject | undefined): Json[] =>
    Object.entries<z.ZodType>(schema?.shape ?? {}).map(([name, field]) => ({
      name,
      in: place,
      required: !field.safeParse(undefined).success,
      schema: schemas.of(field, 'input'),
    }));
  return {
    operationId: operationIdOf(key),
    tags: [tagOf(splitRouteKey(key).path)],
    summary: route.summary,
    security: securityFor(route.role),
    parameters: [
      ...parameters('path', route.params),
      ...parameters('query', route.query),
      ...(route.previews ? [DRY_RUN] : []),
      ...(conditional ? [IF_MATCH] : []),
      ...(route.creates ? [IDEMPOTENCY_KEY] : []),
    ],
    ...(route.body && { requestBody: { required: true, content: asJson(schemas.of(route.body, 'input')) } }),
    ...(route.upload && { requestBody: { required: true, content: { 'application/octet-stream': {} } } }),
    responses: {
      ...successResponses(route, schemas),
      ...(conditional && { 412: problemResponse('It has been changed since the ETag in If-Match was read') }),
      ...(route.creates && { 422: problemResponse('The Idempotency-Key was used for a different request') }),
      default: problemResponse('An error'),
    },
  };
}

const asJson = (schema: Json): Json => ({ 'application/json': { schema } });

function successResponses(route: RouteDefinition, schemas: Schemas): Json {
  const status = successStatus(route);
  const own = route.response && schemas.of(route.response, 'output');
  const headers = {
    ...(editableShownAs(route.response) && { ETag: ETAG }),
    ...(route.creates && { 'Idempotent-Replayed': REPLAYED }),
  };
  const success = {
    description: 'Success',
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(own && { content: asJson(own) }),
    ...(route.download && { content: Object.fromEntries(route.download.map((type) => [type, {}])) }),
  };
  if (!route.previews) return { [status]: success };
  // A dry run answers 200, which may be the route's own status too.
  const impact = schemaNamed('Impact');
  if (status !== 200 || !own) {
    return { [status]: success, 200: { description: 'With dryRun, what would change', content: asJson(impact) } };
  }
  const description = 'Success; or, with dryRun, what would change';
  return { 200: { ...success, description, content: asJson({ anyOf: [own, impact] }) } };
}
