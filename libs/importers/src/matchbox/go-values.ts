// Turns a Go template's pipeline into Liquid. Liquid has no brackets, so each inner result is assigned to a name first.
import { Refusal } from '../problems.ts';
import { quote } from '../text.ts';

export interface Value {
  /** A name, a path or a literal: anything that can stand beside an operator. */
  liquid: string;
  /** How the template wrote it, if it is a field. Go stops at one that is missing. */
  field?: string;
  /** What it says, if it is a string. */
  text?: string;
}

export const ROOT: Value = { liquid: 'vars' };
/** Matchbox puts these beside a group's own variables. */
const REQUEST = new Map([
  ['vars.request.query', 'query'],
  ['vars.request.raw_query', 'query_string'],
]);
const COMPARISONS = new Map(Object.entries({ eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' }));
const FUNCTIONS = ['index', 'len', 'not', 'and', 'or', ...COMPARISONS.keys(), 'urlquery'];
const MAX_DEPTH = 32;

/** Writes the tags that one template needs. */
export class Values {
  output = '';
  private count = 0;

  newName(): string {
    return `v${++this.count}`;
  }

  assign(expression: string, name = this.newName()): Value {
    this.output += `{% assign ${name} = ${expression} %}`;
    return { liquid: name };
  }

  /** Takes words from the front of the list, up to a closing bracket or the end. `names` holds the dot and each `$x`. */
  pipeline(words: string[], names: Map<string, Value>, depth = 0): Value {
    if (depth > MAX_DEPTH) throw new Refusal(`it has brackets more than ${MAX_DEPTH} deep`);
    let value = this.command(words, names, depth, []);
    while (words[0] === '|') {
      words.shift();
      value = this.command(words, names, depth, [value]);
    }
    return value;
  }

  private command(words: string[], names: Map<string, Value>, depth: number, piped: Value[]): Value {
    const called = /^(?!(?:true|false)$)[\p{L}_]/u.test(words[0] ?? '') ? words.shift() : undefined;
    if (called && !FUNCTIONS.includes(called))
      throw new Refusal(`${quote(called)} is not among the functions that are translated (${FUNCTIONS.join(', ')})`);
    const operands: Value[] = [];
    while (words.length > 0 && !/^[|)]/.test(words[0] ?? '')) operands.push(this.operand(words, names, depth));
    const [first, ...rest] = [...operands, ...piped];
    if (!first) throw new Refusal('a value is missing');
    if (called) return this.call(called, first, rest);
    if (rest.length > 0) throw new Refusal('it gives arguments to something that is not a function');
    return first;
  }

  private operand(words: string[], names: Map<string, Value>, depth: number): Value {
    const word = words.shift() ?? '';
    if (word === '(') {
      const inner = this.pipeline(words, names, depth + 1);
      const [closing, ...fields] = words.shift()?.split('.') ?? [];
      if (closing !== ')') throw new Refusal('its "(" is never closed');
      return fields.reduce(fieldOf, inner);
    }
    if (/^["`]/.test(word)) return stringOf(word);
    if (/^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?)$/.test(word)) return { liquid: word };
    const [name, ...fields] = word === '.' ? [''] : word.split('.');
    const base = names.get(name || '.');
    if (!base) throw new Refusal(`${quote(word)} is not a value that is known there`);
    return fields.length > 0 ? { ...fields.reduce(fieldOf, base), field: word } : { liquid: base.liquid };
  }

  private call(name: string, first: Value, rest: Value[]): Value {
    if (name === 'index') return rest.reduce(itemOf, { liquid: first.liquid });
    if (name === 'and' || name === 'or') {
      // Each gives the operand that settles it, not a boolean.
      const result = this.assign(first.liquid);
      const tag = name === 'and' ? 'if' : 'unless';
      for (const next of rest) {
        this.output += `{% ${tag} ${result.liquid} | filled %}`;
        this.assign(next.liquid, result.liquid);
        this.output += `{% end${tag} %}`;
      }
      return result;
    }
    const operator = COMPARISONS.get(name);
    const fits = operator ? rest.length === 1 || (name === 'eq' && rest.length > 1) : rest.length === 0;
    if (!fits) throw new Refusal(`"${name}" is not translated with ${rest.length + 1} arguments`);
    if (operator) return this.assign(rest.map(({ liquid }) => `${first.liquid} ${operator} ${liquid}`).join(' or '));
    if (name === 'not') return this.assign(`${this.assign(`${first.liquid} | filled`).liquid} == false`);
    if (name === 'urlquery') return this.assign(`${required(first)} | url_encode`);
    // The size of an object's entries, or else of a text.
    const count = this.assign(`${required(first)} | entries | size`);
    this.output += `{% if ${count.liquid} == 0 %}`;
    this.assign(`${first.liquid} | size`, count.liquid);
    this.output += '{% endif %}';
    return count;
  }
}

export function required({ liquid, field }: Value): string {
  return field ? `${liquid} | required: "${field}"` : liquid;
}

function fieldOf(base: Value, name: string): Value {
  const path = /^[a-z_]\w*$/i.test(name) ? `${base.liquid}.${name}` : `${base.liquid}[${JSON.stringify(name)}]`;
  return { liquid: REQUEST.get(path) ?? path };
}

function itemOf(base: Value, key: Value): Value {
  return key.text === undefined ? { liquid: `${base.liquid}[${key.liquid}]` } : fieldOf(base, key.text);
}

function stringOf(word: string): Value {
  const text = word.startsWith('`') ? word.slice(1, -1) : unescaped(word);
  // A tag ends at the first "%}", even inside quotes.
  return { text, liquid: JSON.stringify(text).replaceAll('%}', '%\\u007d') };
}

function unescaped(word: string): string {
  try {
    return JSON.parse(word) as string;
  } catch {
    throw new Refusal(`the string ${word.slice(0, 40)} has an escape that is not translated`);
  }
}
