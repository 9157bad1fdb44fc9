import { type Alias, isAlias, isMap, isNode, isPair, isScalar, isSeq, type Scalar, type YAMLMap } from 'yaml';
import { z } from 'zod';
import { Faults, type Path, refusalAt } from './faults.ts';
import type { ParsedYaml } from './parse-yaml.ts';

/** With every alias written out: characters, and 8 for each value. */
const MAX_EXPANDED = 32 * 2 ** 20;
const VALUE_COST = 8;
const MAX_MERGE_DEPTH = 8;
const MAX_FREE_DEPTH = 32;
const ANYTHING = z.unknown();
const NOTHING = /^(|~|null|Null|NULL)$/;

type Field = { key: Scalar; value: unknown };

/** Turns YAML into plain values. The schema says what a scalar is, and nothing is read deeper than it goes. */
export class YamlValues {
  readonly faults = new Faults((path) => this.lineOf(path));
  private readonly targets = new Map<Alias, unknown>();
  private readonly fields = new Map<YAMLMap, Map<string, Field>>();
  private spent = 0;

  constructor(private readonly yaml: ParsedYaml) {
    this.findTargets(yaml.document.contents, new Map());
  }

  read(given: unknown, wrapped: z.core.$ZodType, path: Path): unknown {
    const node = this.resolved(given);
    const schema = unwrapped(wrapped);
    this.spend(VALUE_COST + (isScalar(node) ? String(node.value).length : 0), given);
    if (isAlias(node)) {
      this.faults.add(path, `*${node.source} names no anchor above it; put text that begins with * in quotes`);
      return undefined;
    }
    if (schema instanceof z.ZodRecord || schema instanceof z.ZodUnknown) return this.readFree(node, path);
    if (isScalar(node)) return scalarOf(node, schema);
    if (isSeq(node)) {
      if (!(schema instanceof z.ZodArray)) return [];
      return node.items.map((item, index) => this.read(item, schema.element, [...path, index]));
    }
    if (!isMap(node)) return null;
    if (!(schema instanceof z.ZodObject)) return {};
    const shape = schema.shape as Record<string, z.ZodType>;
    const value: Record<string, unknown> = {};
    for (const [name, field] of this.fieldsOf(node, path)) {
      this.spend(VALUE_COST, given);
      const inner = Object.hasOwn(shape, name) ? shape[name] : undefined;
      if (inner) value[name] = this.read(field.value, inner, [...path, name]);
      else this.faults.add([...path, name], `is not a known field; here are ${Object.keys(shape).join(', ')}`);
    }
    return value;
  }

  /** Where any JSON will do. A bare word is a number or a boolean only if JSON would write it just so. */
  private readFree(node: unknown, path: Path): unknown {
    if (path.length > MAX_FREE_DEPTH) throw refusalAt(this.lineOfNode(node), 'is nested too deep, or holds itself');
    if (isSeq(node)) return node.items.map((item, index) => this.read(item, ANYTHING, [...path, index]));
    if (isMap(node)) {
      const fields = [...this.fieldsOf(node, path)];
      return Object.fromEntries(fields.map(([name, { value }]) => [name, this.read(value, ANYTHING, [...path, name])]));
    }
    const text = isScalar(node) ? scalarOf(node, ANYTHING) : null;
    if (!isScalar(node) || node.type !== 'PLAIN' || node.tag) return text;
    if (text === 'true' || text === 'false') return text === 'true';
    return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
  }

  /** That of the deepest part of the path that the file has. */
  private lineOf(path: Path): number {
    let node: unknown = this.yaml.document.contents;
    let place = node;
    for (const step of path) {
      node = this.resolved(node);
      const field = isMap(node) ? this.fields.get(node)?.get(String(step)) : undefined;
      const item = isSeq(node) ? node.items[Number(step)] : undefined;
      if (!field && !item) break;
      [place, node] = field ? [field.key, field.value] : [item, item];
    }
    return this.lineOfNode(place);
  }

  private lineOfNode(node: unknown): number {
    return this.yaml.lineAt(isNode(node) ? (node.range?.[0] ?? 0) : 0);
  }

  /** With those that `<<` merges in. */
  private fieldsOf(map: YAMLMap, path: Path, depth = 0): Map<string, Field> {
    const known = this.fields.get(map);
    if (known) return known;
    const fields = new Map<string, Field>();
    for (const { key, value } of map.items) {
      const first = isScalar(key) && fields.get(String(key.value));
      if (!isScalar(key)) this.faults.add(path, 'has a field whose name is not text', this.lineOfNode(key ?? map));
      else if (!first) fields.set(String(key.value), { key, value });
      else {
        const message = `is given twice, first on line ${this.lineOfNode(first.key)}; remove one`;
        this.faults.add([...path, String(key.value)], message, this.lineOfNode(key));
      }
    }
    const merge = fields.get('<<');
    fields.delete('<<');
    const merged = this.resolved(merge?.value);
    for (const source of merge ? (isSeq(merged) ? merged.items : [merged]) : []) {
      const other = this.resolved(source);
      if (depth >= MAX_MERGE_DEPTH)
        throw refusalAt(this.lineOfNode(map), `merges with << more than ${MAX_MERGE_DEPTH} deep, or in a circle`);
      if (!isMap(other)) {
        this.faults.add([...path, '<<'], 'must name the anchor of a set of fields', this.lineOfNode(merge?.key));
        continue;
      }
      for (const [name, field] of this.fieldsOf(other, path, depth + 1)) {
        this.spend(VALUE_COST, map);
        if (!fields.has(name)) fields.set(name, field);
      }
    }
    this.fields.set(map, fields);
    return fields;
  }

  private resolved(node: unknown): unknown {
    return isAlias(node) ? (this.targets.get(node) ?? node) : node;
  }

  /** In one pass. The library would search the document again for each alias. */
  private findTargets(node: unknown, anchors: Map<string, unknown>): void {
    if (isAlias(node)) this.targets.set(node, anchors.get(node.source));
    else if (isNode(node) && node.anchor) anchors.set(node.anchor, node);
    if (isPair(node)) this.findTargets(node.value, anchors);
    if (isMap(node) || isSeq(node)) for (const item of node.items) this.findTargets(item, anchors);
  }

  private spend(cost: number, node: unknown): void {
    this.spent += cost;
    if (this.spent <= MAX_EXPANDED) return;
    throw refusalAt(this.lineOfNode(node), `grows past ${MAX_EXPANDED / 2 ** 20} MiB with its aliases written out`);
  }
}

export function unwrapped(schema: z.core.$ZodType): z.core.$ZodType {
  const wraps =
    schema instanceof z.ZodOptional || schema instanceof z.ZodNonOptional || schema instanceof z.ZodNullable;
  return wraps ? unwrapped(schema.unwrap()) : schema;
}

function scalarOf({ value, type, tag }: Scalar, schema: z.core.$ZodType): unknown {
  const text = String(value ?? '');
  if (type === 'PLAIN' && !tag && NOTHING.test(text)) return null;
  if (schema instanceof z.ZodNumber && /^-?\d+$/.test(text)) return Number(text);
  if (schema instanceof z.ZodBoolean && /^(true|yes|on)$/i.test(text)) return true;
  if (schema instanceof z.ZodBoolean && /^(false|no|off)$/i.test(text)) return false;
  return text;
}
