import * as contract from '@bootline/contract';
import { z } from 'zod';
import { type OpenApi, operationsOf, type Schema } from '../api-document.ts';
import type { Fields, Surface } from './surface.ts';

type Direction = 'takes' | 'gives';

/** Routes, socket and webhook events, causes, and the configuration file. */
export function apiSurface(): Surface {
  const document = contract.openApiDocument('0', contract) as unknown as OpenApi;
  const surface: Surface = {};

  function add(direction: Direction, subject: string, schemas: [field: string, Schema, required?: boolean][]) {
    const fields: Fields = (surface[`${direction} ${subject}`] = {});
    for (const [field, schema, required = true] of schemas) addField(direction, fields, field, schema, required);
  }

  function addField(direction: Direction, fields: Fields, field: string, schema: Schema, required: boolean) {
    const traits = (fields[field] ??= []);
    const note = (...more: string[]) => traits.push(...more.filter((trait) => !traits.includes(trait)));
    const { $ref, type = [], properties = {}, items, additionalProperties: values } = schema;
    if ($ref) note(component(direction, $ref));
    const choices = 'const' in schema ? [schema.const] : schema.enum;
    note(...(choices?.map((value) => `=${String(value)}`) ?? [type].flat()));
    for (const one of schema.anyOf ?? schema.oneOf ?? []) addField(direction, fields, field, one, required);
    if (required === (direction === 'takes')) note(required ? 'required' : 'optional');
    for (const [name, inner] of Object.entries(properties))
      addField(direction, fields, `${field}.${name}`, inner, schema.required?.includes(name) ?? false);
    if (items) addField(direction, fields, `${field}[]`, items, direction === 'gives');
    if (typeof values === 'object') addField(direction, fields, `${field}{}`, values, direction === 'gives');
  }

  function component(direction: Direction, reference: string) {
    const name = reference.split('/').at(-1)!;
    if (!surface[`${direction} ${name}`]) add(direction, name, fieldsOf(document.components.schemas[name]!));
    return name;
  }

  for (const { key, parameters, requestBody, responses, security } of operationsOf(document)) {
    add('takes', key, [
      ['role', { enum: rolesFrom(security[0]?.token?.[0]) }, false],
      ...parameters.map(({ name, schema, required, in: place }): [string, Schema, boolean] => [
        place === 'query' ? `?${name}` : name,
        schema,
        required,
      ]),
      ...bodiesOf('body', requestBody?.content),
    ]);
    const successes = Object.entries(responses).filter(([status]) => status.startsWith('2'));
    add(
      'gives',
      key,
      successes.flatMap(([status, { content }]) => bodiesOf(status, content ?? { '': {} })),
    );
  }
  component('gives', 'ProblemDocument');
  const events = Object.entries(document['x-socket-io'].events);
  add(
    'gives',
    'socket.io',
    events.map(([name, { payload }]) => [name, payload]),
  );
  add('gives', 'causes', [['code', { enum: contract.CAUSE_CODES }]]);
  for (const [section, entry] of Object.entries(contract.CONFIGURATION_SECTIONS))
    add('takes', `configuration ${section}`, fieldsOf(z.toJSONSchema(entry, { io: 'input' }) as Schema));
  return surface;
}

function fieldsOf(schema: Schema): [string, Schema, boolean][] {
  if (!schema.properties) return [['value', schema, true]];
  return Object.entries(schema.properties).map(([name, one]) => [name, one, schema.required?.includes(name) ?? false]);
}

/** A body that is not JSON has its media type as its type. */
const bodiesOf = (field: string, content: Record<string, { schema?: Schema }> = {}) =>
  Object.entries(content).map(([type, { schema }]): [string, Schema] => [field, schema ?? (type ? { type } : {})]);

/** Each role that may call a route, so that asking for a stronger one loses a value. */
function rolesFrom(weakest = 'anyone') {
  const roles = ['anyone', ...contract.ROLES];
  return roles.slice(roles.indexOf(weakest));
}
