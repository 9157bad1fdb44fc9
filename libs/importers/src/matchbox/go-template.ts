import { Refusal } from '../problems.ts';
import { quote } from '../text.ts';
import { piecesOf } from './go-tokens.ts';
import { required, ROOT, type Value, Values } from './go-values.ts';

/** An `if`, `with` or `range` that has not met its `end`. */
interface Block {
  line: number;
  /** The tags that close it. Each `else if` adds one. */
  closing: string;
  outerNames: Map<string, Value>;
  hasElse: boolean;
}

const MAX_NESTING = 50;

/** Liquid that gives exactly this text. A brace at the end could join the tag that follows. */
export function asLiquid(text: string): string {
  return text.replace(/\{(?=[{%]|$)/g, '{% raw %}{{% endraw %}');
}

/** A Matchbox template as one of ours. Throws a `Refusal` that names the line of the first form that has no equal. */
export function translateGoTemplate(source: string): string {
  const translation = new Translation();
  for (const piece of piecesOf(source)) {
    try {
      if ('text' in piece) translation.values.output += asLiquid(piece.text);
      else translation.action(piece.words, piece.line);
    } catch (error) {
      throw error instanceof Refusal && 'line' in piece ? new Refusal(error.message, { line: piece.line }) : error;
    }
  }
  const open = translation.blocks.at(-1);
  if (open) throw new Refusal('the block that begins there has no {{end}}', { line: open.line });
  return translation.values.output;
}

class Translation {
  readonly values = new Values();
  readonly blocks: Block[] = [];
  private names = new Map([
    ['.', ROOT],
    ['$', ROOT],
  ]);

  action(words: string[], line: number): void {
    const [first = '', ...rest] = words;
    if (first === 'if' || first === 'with' || first === 'range') {
      if (this.blocks.length >= MAX_NESTING) throw new Refusal(`its blocks are more than ${MAX_NESTING} deep`);
      const outerNames = this.names;
      this.names = new Map(outerNames);
      const closing = first === 'range' ? this.openLoop(rest) : this.openCondition(first, rest);
      this.blocks.push({ line, closing, outerNames, hasElse: false });
    } else if (first === 'else' || first === 'end') this.close(first, rest);
    else if (first === 'break' || first === 'continue') this.values.output += `{% ${first} %}`;
    else if (['define', 'template', 'block', 'include'].includes(first))
      throw new Refusal(`"${first}" is not translated; write the other template's text in its place`);
    else if (words[1] === ':=' || words[1] === '=') this.declared(words);
    else this.print(this.valueOf(words));
  }

  private print(value: Value): void {
    if (value.liquid === ROOT.liquid) throw new Refusal('it prints all variables at once; name the one that is meant');
    this.values.output += value.text === undefined ? `{{ ${required(value)} }}` : asLiquid(value.text);
  }

  private valueOf(words: string[]): Value {
    const value = this.values.pipeline(words, this.names);
    if (words[0]) throw new Refusal(`${quote(words[0])} is out of place`);
    return value;
  }

  /** The value of a pipeline that may begin with `$name :=` or `$name =`. */
  private declared(words: string[]): Value {
    const [name = '', operator, ...rest] = words;
    if (operator !== ':=' && operator !== '=') return this.valueOf(words);
    const earlier = operator === '=' ? this.names.get(name)?.liquid : undefined;
    if (!/^\$[^.]+$/.test(name) || (operator === '=' && !/^v\d+$/.test(earlier ?? '')))
      throw new Refusal(`${quote(name)} is not a variable that can be set there`);
    const value = this.values.assign(required(this.valueOf(rest)), earlier);
    this.names.set(name, value);
    return value;
  }

  private openCondition(keyword: 'if' | 'with', words: string[]): string {
    const value = this.declared(words);
    if (keyword === 'with') this.names.set('.', value);
    this.values.output += `{% if ${value.liquid} | filled %}`;
    return '{% endif %}';
  }

  private openLoop(words: string[]): string {
    const declaration = words.indexOf(':=');
    const [item, key] = words
      .slice(0, Math.max(declaration, 0))
      .filter((word) => word !== ',')
      .reverse();
    const list = this.valueOf(words.slice(declaration + 1));
    if (list.liquid === ROOT.liquid || /^\d/.test(list.liquid))
      throw new Refusal('a range over a number, or over all variables, is not translated');
    const entries = this.values.assign(`${required(list)} | entries`);
    const entry = this.values.newName();
    this.values.output += `{% for ${entry} in ${entries.liquid} %}`;
    for (const name of item ? ['.', item] : ['.']) this.names.set(name, { liquid: `${entry}.value` });
    if (key) this.names.set(key, { liquid: `${entry}.key` });
    return '{% endfor %}';
  }

  private close(keyword: 'else' | 'end', [next, ...rest]: string[]): void {
    const block = this.blocks.at(-1);
    if (!block || (keyword === 'else' && block.hasElse)) throw new Refusal(`its {{${keyword}}} belongs to no block`);
    const chained = keyword === 'else' && (next === 'if' || next === 'with');
    if (next && !chained) throw new Refusal(`${quote(next)} is out of place`);
    if (keyword === 'end') {
      this.values.output += block.closing;
      this.names = block.outerNames;
      this.blocks.pop();
      return;
    }
    this.values.output += '{% else %}';
    this.names.set('.', block.outerNames.get('.') ?? ROOT);
    if (chained) block.closing = this.openCondition(next, rest) + block.closing;
    else block.hasElse = true;
  }
}
