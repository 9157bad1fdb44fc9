import type { Template } from 'liquidjs';
import { LRUCache } from 'lru-cache';
import { ENGINES, TEMPLATE_LIMITS, type TemplateKind } from './engine.ts';
import { asTemplateError, RAW_HINT, TemplateError } from './template-error.ts';

const parsed = new LRUCache<string, Template[]>({
  max: 500,
  maxSize: 8 * TEMPLATE_LIMITS.sourceCharacters,
  sizeCalculation: (_template, key) => key.length,
});

export function parseTemplate(kind: TemplateKind, source: string): Template[] {
  const key = `${kind}:${source}`;
  const template = parsed.get(key) ?? parseAnew(kind, source);
  parsed.set(key, template);
  return template;
}

function parseAnew(kind: TemplateKind, source: string): Template[] {
  if ((source.match(/\{[{%]/g)?.length ?? 0) > TEMPLATE_LIMITS.tags) {
    throw new TemplateError(`it has more than ${TEMPLATE_LIMITS.tags} tags. Use a loop, or split it`);
  }
  try {
    // A byte order mark hides `#!ipxe` and `#cloud-config`, and a carriage return becomes part of a preseeded value.
    return ENGINES[kind].parse(source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'));
  } catch (error) {
    throw asTemplateError(error, RAW_HINT);
  }
}
