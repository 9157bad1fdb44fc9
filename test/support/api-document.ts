import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

export interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  enum?: unknown[];
  const?: unknown;
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
  minimum?: number;
  maximum?: number;
  minItems?: number;
}

type Content = Record<string, { schema?: Schema }>;

export interface Operation {
  method: string;
  /** As the document has it, such as `/api/v1/images/{id}`. */
  path: string;
  /** As the typed client has it, such as `GET /images/:id`. */
  key: string;
  operationId: string;
  tags: string[];
  security: Record<string, string[] | undefined>[];
  parameters: { name: string; in: string; required: boolean; schema: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { content?: Content }>;
}

export interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
  tags: { name: string }[];
  'x-socket-io': { events: Record<string, { payload: Schema }> };
}

export const operationsOf = (document: OpenApi) =>
  Object.entries(document.paths).flatMap(([path, item]) =>
    Object.entries(item).map(([verb, operation]): Operation => {
      const method = verb.toUpperCase();
      const key = `${method} ${path.replace('/api/v1', '').replace(/\{(\w+)\}/g, ':$1')}`;
      return { ...operation, method, path, key };
    }),
  );

/** The OpenAPI document as a server serves it, with ajv to judge values by its schemas. */
export async function readApiDocument(origin: string) {
  const document = (await (await fetch(`${origin}/api/v1/openapi.json`)).json()) as OpenApi;
  const ajv = new Ajv2020({ strict: false, inlineRefs: false, code: { optimize: false } });
  addFormats.default(ajv);
  ajv.addSchema({ components: document.components }, 'api');
  const validators = new Map<Schema, ReturnType<typeof ajv.compile>>();
  return {
    document,
    operations: operationsOf(document),
    resolve: (schema: Schema): Schema => document.components.schemas[schema.$ref?.split('/').at(-1) ?? ''] ?? schema,
    /** Why the value does not fit, if it does not. */
    misfit(schema: Schema, value: unknown): string | undefined {
      const validate =
        validators.get(schema) ?? ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')) as object);
      validators.set(schema, validate);
      return validate(value) ? undefined : JSON.stringify(validate.errors?.slice(0, 3));
    },
  };
}

export type ApiDocument = Awaited<ReturnType<typeof readApiDocument>>;
