// Kea's JSON: three kinds of comment, trailing commas, and <?include "file"?>.
import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { Origin } from '../imported.ts';
import { follow } from '../includes.ts';
import { Refusal } from '../problems.ts';
import type { Reading } from '../reading.ts';
import { linesOf, type Source } from '../text.ts';

const DEEPEST = 100;
/** Strings are matched so that what is inside them is passed over. */
const TOKEN =
  /"[^"\\]{0,9999}(?:\\.[^"\\]{0,9999}){0,999}"?|#.*|\/\/.*|\/\*|<\?include\s*"([^"]*)"\s*\?>(\s*,)?|[[\]{}]/g;

/** A value, with the place where it was written. */
export class Value {
  private readonly node: Node;
  private readonly locate: (offset: number) => Origin;

  constructor(node: Node, locate: (offset: number) => Origin) {
    this.node = node;
    this.locate = locate;
  }

  get at(): Origin {
    return this.locate(this.node.offset);
  }

  /** Empty for a list, an object or null. */
  get text(): string {
    const value: unknown = this.node.value;
    return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
      ? String(value).trim()
      : '';
  }

  /** A lone value counts as a list of one. */
  get items(): Value[] {
    if (this.node.type === 'null') return [];
    return this.node.type === 'array' ? (this.node.children ?? []).map((node) => new Value(node, this.locate)) : [this];
  }

  get fields(): Map<string, Value> {
    const properties = this.node.type === 'object' ? (this.node.children ?? []) : [];
    return new Map(
      properties.flatMap(({ children: [key, value] = [] }) =>
        key && value ? [[String(key.value), new Value(value, this.locate)] as const] : [],
      ),
    );
  }
}

/** Plain JSON in pieces, none of which spans a line. */
class Flattened {
  readonly pieces: string[] = [];
  readonly starts: number[] = [];
  readonly origins: Origin[] = [];
  depth = 0;
  private length = 0;

  add(text: string, at: Origin): void {
    if (text.trim() === '') return;
    this.pieces.push(text);
    this.starts.push(this.length);
    this.origins.push(at);
    this.length += text.length + 1;
  }

  locate = (offset: number): Origin => {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return this.origins[low] ?? {};
  };
}

async function flatten(reading: Reading, source: Source, into: Flattened): Promise<void> {
  let inComment = false;
  const pattern = new RegExp(TOKEN);
  for (const [line, at] of linesOf(source)) {
    let from = 0;
    const skipComment = (start: number): void => {
      const end = line.indexOf('*/', start);
      inComment = end < 0;
      pattern.lastIndex = from = inComment ? line.length : end + 2;
    };
    pattern.lastIndex = 0;
    if (inComment as boolean) skipComment(0);
    for (let match = pattern.exec(line); match; match = pattern.exec(line)) {
      const [token, path, comma] = match;
      if (token === ']' || token === '}') into.depth--;
      else if ((token === '[' || token === '{') && ++into.depth > DEEPEST)
        throw new Refusal(`Values are nested more than ${DEEPEST} deep.`, at);
      if (!/^[#/<]/.test(token)) continue;
      into.add(line.slice(from, match.index), at);
      from = pattern.lastIndex;
      if (token === '/*') skipComment(from);
      if (path === undefined) continue;
      const before = into.pieces.length;
      for (const file of await follow(reading, { from: source, at, path })) await flatten(reading, file, into);
      // What is not included must leave valid JSON behind.
      if (into.pieces.length === before && into.pieces.at(-1)?.trimEnd().endsWith(':')) into.add('null', at);
      if (comma && into.pieces.length > before) into.add(',', at);
    }
    into.add(line.slice(from), at);
  }
}

export async function parseKea(reading: Reading, source: Source): Promise<Value> {
  const flat = new Flattened();
  await flatten(reading, source, flat);
  const errors: ParseError[] = [];
  const root = parseTree(flat.pieces.join('\n'), errors, { allowTrailingComma: true });
  const [error] = errors;
  if (root && !error) return new Value(root, flat.locate);
  const fault = error
    ? printParseErrorCode(error.error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase()
    : 'it is empty';
  throw new Refusal(
    `This is not valid JSON: ${fault}. Correct it here or just above.`,
    flat.locate(error?.offset ?? 0),
  );
}
