/** As much of JSON Schema and OpenAPI as the server's own document uses. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  maxItems?: number;
}

export type Content = Record<string, { schema?: Schema }>;

export interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  security: { token?: string[] }[];
  parameters: { name: string; in: string; required: boolean; description?: string; schema: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content; headers?: object }>;
}

export type Route = Operation & { method: string; path: string };

export interface ApiDocument {
  info: { version: string; description: string };
  tags: { name: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
  'x-socket-io': {
    path: string;
    description: string;
    events: Record<string, { role: string; summary: string; payload: Schema }>;
  };
}

export function routesOf({ paths }: ApiDocument): Route[] {
  return Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ ...operation, method: method.toUpperCase(), path })),
  );
}

export const nameOf = ({ $ref }: Schema): string | undefined => $ref?.split('/').at(-1);

export function resolve(schema: Schema, document: ApiDocument): Schema {
  return document.components.schemas[nameOf(schema) ?? ''] ?? schema;
}

/** Such as "list of Machine", or `"allow" or "deny"`. */
export function typeInWords(schema: Schema, document: ApiDocument): string {
  const { enum: values, anyOf, oneOf, items, type = 'anything', format, ...rest } = resolve(schema, document);
  if (values) return values.map((value) => JSON.stringify(value)).join(' | ');
  if ('const' in rest) return JSON.stringify(rest.const);
  if (items) return `list of ${typeInWords(items, document)}`;
  const choices = (anyOf ?? oneOf)?.map((choice) => typeInWords(choice, document));
  return nameOf(schema) ?? choices?.join(' | ') ?? format ?? [type].flat().join(' | ');
}

export function limitsInWords(schema: Schema): string {
  const { minimum, maximum, maxLength, maxItems } = schema.anyOf?.[0] ?? schema;
  const isLimit = (bound: number | undefined): boolean => Math.abs(bound ?? Infinity) < Number.MAX_SAFE_INTEGER;
  return [
    isLimit(minimum) && `from ${minimum}`,
    isLimit(maximum) && `up to ${maximum}`,
    maxLength && `up to ${maxLength} characters`,
    maxItems && `up to ${maxItems} items`,
    schema.default !== undefined && `default ${JSON.stringify(schema.default)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The object inside any lists and choices, if there is one. */
export function objectIn(schema: Schema, document: ApiDocument): Schema | undefined {
  const own = resolve(schema, document);
  if (own.properties) return own;
  const inner = own.items ? [own.items] : (own.anyOf ?? own.oneOf ?? []);
  return inner.map((each) => objectIn(each, document)).find(Boolean);
}
