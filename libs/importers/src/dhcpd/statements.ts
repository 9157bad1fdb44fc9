// The grammar that dhcpd.conf and dhcpd.leases share: words that end in a semicolon or open a block.
import type { Origin } from '../imported.ts';
import { follow } from '../includes.ts';
import { Refusal } from '../problems.ts';
import type { Reading } from '../reading.ts';
import { countLineEnds, originAt, quote, type Source } from '../text.ts';

export interface Statement {
  /** The first word, in lower case. */
  keyword: string;
  /** The others. A string keeps its quotes, and each of `,()=` is a word. */
  words: string[];
  body?: Statement[];
  at: Origin;
}

const DEEPEST = 32;
const MOST_WORDS = 10_000;
const TOKEN = /\s+|#[^\n]*|[{};,()="]|[^\s#{};,()="]+/y;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b' };

export function textOf(word = ''): string {
  if (!word.startsWith('"')) return word;
  return word
    .slice(1, -1)
    .replace(/\\(?:([0-3][0-7]{2})|x([\da-f]{1,2})|(.))/gis, (_, octal?: string, hex?: string, other: string = '') =>
      octal || hex
        ? String.fromCharCode(octal ? parseInt(octal, 8) : parseInt(hex ?? '', 16))
        : (ESCAPES[other] ?? other),
    );
}

function* tokensOf(source: Source): Generator<[token: string, line: number]> {
  const { text } = source;
  const pattern = new RegExp(TOKEN);
  let line = 1;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    let [token] = match;
    if (token === '"') {
      let end = pattern.lastIndex;
      while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
      if (end >= text.length)
        throw new Refusal('A string is not closed. Add its closing quote.', originAt(source, line));
      token = text.slice(match.index, (pattern.lastIndex = end + 1));
    }
    if (!/^[\s#]/.test(token)) yield [token, line];
    line += countLineEnds(token);
  }
}

/** Included files are read in place. */
export async function parseStatements(reading: Reading, source: Source, depth = 0): Promise<Statement[]> {
  const top: Statement[] = [];
  const blocks: Statement[] = [];
  let current: Statement | undefined;
  const unended = ({ keyword, at }: Statement): Refusal => new Refusal(`${quote(keyword)} lacks its semicolon.`, at);
  for (const [token, line] of tokensOf(source)) {
    const into = blocks.at(-1)?.body ?? top;
    // The braces in `option x code 1 = { boolean, text };` are no block.
    const inDefinition = current?.keyword === 'option' && current.words.includes('=');
    if (token === ';') {
      if (current?.keyword === 'include') {
        for (const file of await follow(reading, { from: source, at: current.at, path: textOf(current.words[0]) }))
          for (const statement of await parseStatements(reading, file, depth + blocks.length)) into.push(statement);
      } else if (current) into.push(current);
      current = undefined;
    } else if (token === '{' && !inDefinition) {
      const block = { ...(current ?? { keyword: '{', words: [], at: originAt(source, line) }), body: [] };
      into.push(block);
      if (depth + blocks.push(block) > DEEPEST)
        throw new Refusal(`Blocks are nested more than ${DEEPEST} deep.`, block.at);
      current = undefined;
    } else if (token === '}' && !inDefinition) {
      if (current) throw unended(current);
      if (!blocks.pop()) throw new Refusal('This } closes nothing. Remove it.', originAt(source, line));
    } else if (!current) current = { keyword: token.toLowerCase(), words: [], at: originAt(source, line) };
    else if (current.words.push(token) > MOST_WORDS) throw unended(current);
  }
  if (current) throw unended(current);
  const open = blocks.at(-1);
  if (open) throw new Refusal(`The block of ${quote(open.keyword)} is not closed. Add its }.`, open.at);
  return top;
}
