import { setImmediate as letOthersRun } from 'node:timers/promises';
import { decodeText } from '@bootline/media';
import { Composer, type CST, type Document, Lexer, LineCounter, Parser, type YAMLError } from 'yaml';
import { Faults, refusalAt } from './faults.ts';

const MAX_DEPTH = 32;
/** Memory follows these, and not bytes. A machine with every usual field takes about 60. */
const MAX_TOKENS = 3_000_000;
const TOKENS_PER_TURN = 20_000;

export interface ParsedYaml {
  document: Document.Parsed;
  lineAt(offset: number): number;
}

const ADVICE: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'is indented with a tab, which YAML forbids; use spaces',
  BLOCK_AS_IMPLICIT_KEY:
    'holds a second "name: value" where one value belongs; check the indentation, or put text that holds ": " in quotes',
};

/** Every scalar stays text, so that `1.10`, `no` and `001122334455` are not taken for something else. */
export async function parseYaml(bytes: Buffer): Promise<ParsedYaml> {
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const tokens = await tokensOf(textOf(bytes), lines);
  // The library compares each key with every other, so repeated keys are found later.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const [document, second] = composer.compose(tokens, true);
  if (!document) throw new Error('The YAML composer gave no document.');

  const faults = new Faults();
  const unknownTags = document.warnings.filter(
    ({ code, message }) => code === 'TAG_RESOLVE_FAILED' && !message.includes('tag:yaml.org'),
  );
  const reported = new Set<number>();
  for (const { code, message, pos } of [...document.errors, ...unknownTags]) {
    const line = lineAt(pos[0]);
    const advice = code === 'TAG_RESOLVE_FAILED' ? `${message}; put text that begins with ! in quotes` : ADVICE[code];
    if (!reported.has(line)) faults.add([], advice ?? `is not valid YAML: ${message}`, line);
    reported.add(line);
  }
  if (second) faults.add([], 'holds a second document; a configuration is one', lineAt(second.range[0]));
  if (faults.any) throw faults.toProblem();
  return { document, lineAt };
}

function textOf(bytes: Buffer): string {
  const { text: decoded, doubt } = decodeText(bytes);
  // The decoder drops zeros at the end as padding. Here they mark a file that a crash cut short, and pruning by it would do harm.
  const text = bytes.at(-1) === 0 && bytes.at(-2) === 0 ? `${decoded}\0` : decoded;
  const lineOfFirst = (pattern: RegExp): number => text.slice(0, text.search(pattern)).split('\n').length;
  if (text.includes('\0')) throw refusalAt(lineOfFirst(/\0/), 'holds a NUL byte, so it is not text; save it as UTF-8');
  // A label that was guessed wrongly would make a deny rule miss its machines.
  if (doubt) throw refusalAt(lineOfFirst(/\P{ASCII}/u), 'is not UTF-8 (perhaps Windows-1252); save it as UTF-8');
  return text;
}

/** Driven by hand, to stop at a limit and to let other requests through. */
async function tokensOf(text: string, lines: LineCounter): Promise<CST.Token[]> {
  const parser = new Parser(lines.addNewLine);
  const tokens: CST.Token[] = [];
  let count = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (parser.stack.length > MAX_DEPTH)
      throw refusalAt(lines.lineStarts.length, `is nested more than ${MAX_DEPTH} deep; look for an unclosed bracket`);
    if (++count > MAX_TOKENS)
      throw refusalAt(
        lines.lineStarts.length,
        `has over ${MAX_TOKENS} YAML tokens by here; split it into several files`,
      );
    if (count % TOKENS_PER_TURN === 0) await letOthersRun();
  }
  return [...tokens, ...parser.end()];
}
