import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { Origin } from '../imported.ts';
import { type Problems, Refusal } from '../problems.ts';
import { countLineEnds, decodeText, quote } from '../text.ts';

/** One object of a JSON file. A field of the wrong type throws a `Refusal` with its line. */
export class JsonObject {
  private readonly fields = new Map<string, Node>();

  private constructor(
    private readonly node: Node | undefined,
    private readonly source: { file: string; text: string },
  ) {
    for (const { children: [key, value] = [] } of node?.children ?? [])
      if (key && value && value.type !== 'null') this.fields.set(String(key.value), value);
  }

  static read(file: string, bytes: Uint8Array): JsonObject {
    const source = { file, text: decodeText(bytes) };
    const errors: ParseError[] = [];
    let node: Node | undefined;
    try {
      node = parseTree(source.text, errors, { allowTrailingComma: true });
    } catch {
      throw new Refusal('It is nested too deep to be read.', { file });
    }
    const object = new JsonObject(node, source);
    const [error] = errors;
    if (error) {
      const reason = printParseErrorCode(error.error).replace(/\B[A-Z]/g, ' $&');
      throw new Refusal(
        `This is not JSON (${reason.toLowerCase()}). Mend it, or remove the file.`,
        object.originOf(error),
      );
    }
    if (node?.type !== 'object') throw new Refusal('It must hold one JSON object, in braces.', { file, line: 1 });
    return object;
  }

  get keys(): string[] {
    return [...this.fields.keys()];
  }

  /** Of a field, or else of the object. */
  at(key?: string): Origin {
    return this.originOf((key === undefined ? undefined : this.find(key)) ?? this.node);
  }

  text(key: string): string | undefined {
    return this.typed(key, 'string', 'text in quotes')?.value as string | undefined;
  }

  texts(key: string): string[] {
    const expected = 'a list of texts, as in ["one", "two"]';
    const items = this.typed(key, 'array', expected)?.children ?? [];
    const odd = items.find(({ type }) => type !== 'string');
    if (odd) throw new Refusal(`${quote(key)} must be ${expected}.`, this.originOf(odd));
    return items.map(({ value }) => value as string);
  }

  /** An empty one, where the field is missing. */
  object(key: string): JsonObject {
    return new JsonObject(this.typed(key, 'object', 'an object, in braces'), this.source);
  }

  toValue(): Record<string, unknown> {
    // The parser's objects have no prototype.
    return this.node ? (JSON.parse(JSON.stringify(getNodeValue(this.node))) as Record<string, unknown>) : {};
  }

  reportUnknown(known: string[], problems: Problems, severity: 'error' | 'warning' = 'warning'): void {
    for (const key of this.keys.filter((each) => !known.includes(each.toLowerCase())))
      problems.add(
        severity,
        this.at(key),
        `${quote(key)} is not a field here. Remove it, or use one of ${known.join(', ')}.`,
      );
  }

  /** Go takes a field's name in any case. */
  private find(key: string): Node | undefined {
    return this.fields.get(key) ?? this.fields.get(this.keys.find((each) => each.toLowerCase() === key) ?? key);
  }

  private typed(key: string, type: Node['type'], expected: string): Node | undefined {
    const node = this.find(key);
    if (node && node.type !== type) throw new Refusal(`${quote(key)} must be ${expected}.`, this.originOf(node));
    return node;
  }

  private originOf(place: { offset: number } | undefined): Origin {
    return { file: this.source.file, line: 1 + countLineEnds(this.source.text.slice(0, place?.offset ?? 0)) };
  }
}
