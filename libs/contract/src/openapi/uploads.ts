import { API_PREFIX, splitRouteKey } from '../address.ts';
import { MAX_FILE_BYTES, UPLOADS_PATH } from '../files.ts';
import { operationIdOf, problemResponse, securityFor } from './operation.ts';
import type { Json } from './schemas.ts';
import { tagOf } from './tags.ts';

const header = (name: string, schema: Json, required = true): Json => ({ name, in: 'header', required, schema });

const BYTES = { type: 'integer', minimum: 0, maximum: MAX_FILE_BYTES };
const ID = { name: 'id', in: 'path', required: true, schema: { type: 'string' } };
const NAME = { type: 'string', description: '`filename`, a space, and the name in Base64' };

function step(key: string, summary: string, responses: Record<number, string>, parameters: Json[]): Json {
  return {
    operationId: operationIdOf(key),
    tags: [tagOf(splitRouteKey(key).path)],
    summary,
    externalDocs: { url: 'https://tus.io/protocols/resumable-upload' },
    security: securityFor('operator'),
    parameters: [header('Tus-Resumable', { const: '1.0.0' }), ...parameters],
    responses: {
      ...Object.fromEntries(Object.entries(responses).map(([status, description]) => [status, { description }])),
      default: problemResponse('An error'),
    },
  };
}

/** The tus protocol speaks in headers, so it is not in the table of routes. */
export function uploadPaths(): Record<string, Json> {
  const one = `${UPLOADS_PATH}/:id`;
  return {
    [API_PREFIX + UPLOADS_PATH]: {
      post: step(`POST ${UPLOADS_PATH}`, 'Begin a resumable upload', { 201: "Location ends in the upload's id" }, [
        header('Upload-Length', BYTES),
        header('Upload-Metadata', NAME, false),
      ]),
    },
    [`${API_PREFIX}${UPLOADS_PATH}/{id}`]: {
      head: step(`HEAD ${one}`, 'Ask how much has arrived', { 200: 'Upload-Offset says where to go on' }, [ID]),
      patch: {
        ...step(`PATCH ${one}`, 'Send more bytes', { 204: 'After the last byte, the id serves as a file id' }, [
          ID,
          header('Upload-Offset', BYTES),
        ]),
        requestBody: { required: true, content: { 'application/offset+octet-stream': {} } },
      },
      delete: step(`DELETE ${one}`, 'Cancel an upload', { 204: 'Success' }, [ID]),
    },
  };
}
