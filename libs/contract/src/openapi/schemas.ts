import { z } from 'zod';
import { editableShownAs } from '../editable.ts';

export type Json = Record<string, unknown>;
type Direction = 'input' | 'output';

const ETAG = { type: 'string', description: 'Send this as If-Match to change it only as you read it.' } as const;

/** Turns schemas into JSON Schema. One that the contract exports becomes a component under that name. */
export class Schemas {
  readonly components: Record<string, Json> = {};
  private readonly names = { input: z.registry<{ id: string }>(), output: z.registry<{ id: string }>() };

  /** What is both sent and answered differs by its defaults, so the one that is sent is named `…Input`. */
  constructor(exported: object, answers: z.ZodType[]) {
    const named = Object.entries(exported).filter(
      (entry): entry is [string, z.ZodType] => entry[1] instanceof z.ZodObject || entry[1] instanceof z.ZodEnum,
    );
    for (const [id, schema] of named) this.names.output.add(schema, { id });
    for (const answer of answers) this.of(answer, 'output');
    for (const [name, schema] of named) {
      const both = name in this.components && schema instanceof z.ZodObject;
      this.names.input.add(schema, { id: both ? `${name}Input` : name });
    }
  }

  of(schema: z.ZodType, io: Direction): Json {
    // Wrapped, because the outermost schema is never turned into a reference.
    const converted = z.toJSONSchema(z.object({ schema }), {
      io,
      metadata: this.names[io],
      override({ zodSchema, jsonSchema }) {
        const description = z.globalRegistry.get(zodSchema)?.description;
        if (description) jsonSchema.description = description;
        if (io === 'input' || !editableShownAs(zodSchema)) return;
        jsonSchema.properties = { ...jsonSchema.properties, etag: ETAG };
        jsonSchema.required = [...new Set([...(jsonSchema.required ?? []), 'etag'])];
      },
    });
    const { $defs = {}, properties } = JSON.parse(
      JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/'),
    ) as { $defs?: Record<string, Json>; properties: { schema: Json } };
    for (const [name, { id, ...definition }] of Object.entries($defs)) this.components[name] ??= definition;
    return properties.schema;
  }
}

export const schemaNamed = (name: string): Json => ({ $ref: `#/components/schemas/${name}` });
