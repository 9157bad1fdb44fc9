// Splits a Go text/template into its text and its actions.
import { Refusal } from '../problems.ts';
import { countLineEnds, quote } from '../text.ts';

export type Piece = { text: string } | { words: string[]; line: number };

const SPACE = ' \t\r\n';
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
/** A chain of fields is one word, with the variable or the closing bracket that it follows. */
const WORD = new RegExp(
  String.raw`"(?:[^"\\\n]|\\.)*"|\x60[^\x60]*\x60|:=|[(|,=]|(?:\$[\p{L}\p{N}_]*|\))(?:\.${NAME})*|(?:\.${NAME})+|[+-]?\d[\w.]*|\.|${NAME}`,
  'uy',
);
const OPENING = /\{\{(-[ \t\r\n])?/g;
const CLOSING = /(?:[ \t\r\n](-))?\}\}/y;
const COMMENT = /\/\*[^]*?\*\//y;

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

export function* piecesOf(source: string): Generator<Piece> {
  let at = 0;
  let line = 1;
  let counted = 0;
  for (let opening; (opening = matchAt(OPENING, source, at));) {
    let end = opening.index;
    while (opening[1] && end > at && SPACE.includes(source.charAt(end - 1))) end--;
    yield { text: source.slice(at, end) };
    line += countLineEnds(source.slice(counted, opening.index));
    counted = opening.index;

    at = opening.index + opening[0].length;
    const comment = matchAt(COMMENT, source, at);
    at += comment?.[0].length ?? 0;
    const words: string[] = [];
    let closing;
    while (!(closing = matchAt(CLOSING, source, at))) {
      if (at >= source.length) throw new Refusal('its "{{" is never closed', { line });
      const word = SPACE.includes(source.charAt(at)) ? ' ' : matchAt(WORD, source, at)?.[0];
      if (!word) throw new Refusal(`${quote(source.slice(at, at + 20))} is not Go template syntax`, { line });
      if (word !== ' ') words.push(word);
      at += word.length;
    }
    at += closing[0].length;
    while (closing[1] && at < source.length && SPACE.includes(source.charAt(at))) at++;
    if (!comment || words.length > 0) yield { words, line };
  }
  yield { text: source.slice(at) };
}
