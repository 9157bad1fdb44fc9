import { createHash } from 'node:crypto';
import { type Editable, editableShownAs } from '@bootline/contract';
import { z } from 'zod';
import { type Fields, isFields } from '../common/fields.ts';

/** JSON with its keys in order, since neither PostgreSQL nor a client keeps them as they came. */
export function digestOf(value: unknown): string {
  const text = JSON.stringify(value, (_key, item: unknown) =>
    isFields(item) ? Object.fromEntries(Object.entries(item).sort(([one], [other]) => (one < other ? -1 : 1))) : item,
  );
  return createHash('sha256').update(text).digest('hex');
}

/**
 * Made from the object as it is shown, so a tag can never be newer than the content that came with it.
 * The part after the dot covers the fields that drift.
 */
function tagOf({ fields, drifting = [] }: Editable, shown: object): string {
  const digest = (names: readonly string[]): string => digestOf(names.map((name) => (shown as Fields)[name]));
  const settled = digest(fields.filter((name) => !drifting.includes(name))).slice(0, 20);
  return drifting.length > 0 ? `"${settled}.${digest(drifting).slice(0, 12)}"` : `"${settled}"`;
}

/** Weak tags count, because a proxy that compresses weakens them; so do tags whose quotes a shell has eaten. */
export function matchesTag(header: string, editable: Editable, shown: object, body: unknown): boolean {
  const setsDrifting = editable.drifting?.some((name) => Object.hasOwn(body ?? {}, name));
  const compared = (tag: string): string | undefined => {
    // Apache appends the encoding.
    const bare = tag.trim().replace(/^W\/|"|-(gzip|br)(?="?$)/g, '');
    return setsDrifting ? bare : bare.split('.')[0];
  };
  const current = compared(tagOf(editable, shown));
  return header.trim() === '*' || header.split(',').some((tag) => compared(tag) === current);
}

export type Tagger = (value: unknown) => unknown;

/** Adds `etag` to each editable object in an answer of this schema. Undefined if it can hold none. */
export function taggerFor(schema: unknown): Tagger | undefined {
  const editable = editableShownAs(schema);
  if (editable) return (shown) => ({ ...(shown as object), etag: tagOf(editable, shown as object) });
  if (schema instanceof z.ZodArray) {
    const tag = taggerFor(schema.element);
    return tag && ((items) => (items as unknown[]).map(tag));
  }
  if (schema instanceof z.ZodNullable || schema instanceof z.ZodOptional) {
    const tag = taggerFor(schema.unwrap());
    return tag && ((value) => value && tag(value));
  }
  if (!(schema instanceof z.ZodObject)) return undefined;
  const inner = Object.entries(schema.shape).flatMap(([name, field]) => {
    const tag = taggerFor(field);
    return tag ? [{ name, tag }] : [];
  });
  if (inner.length === 0) return undefined;
  return (value) => ({
    ...(value as Fields),
    ...Object.fromEntries(inner.map(({ name, tag }) => [name, tag((value as Fields)[name])])),
  });
}
