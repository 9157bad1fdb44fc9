/** One line of a map file, in the format of tftpd-hpa. */
export interface RewriteRule {
  /** The letters before the pattern. */
  flags: string;
  pattern: RegExp;
  replacement: string;
}

const FLAGS = 'rgiesaGP46~';
const CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@\\[-`{-~',
  space: '\\s',
  upper: 'A-Z',
  xdigit: '0-9a-fA-F',
};

/** Throws a SyntaxError that names the line. */
export function parseRewriteRules(text: string): RewriteRule[] {
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    try {
      const words = wordsOf(line);
      return words.length > 0 ? [ruleOf(words)] : [];
    } catch (error) {
      throw new SyntaxError(`line ${index + 1}: ${(error as Error).message}`, { cause: error });
    }
  });
}

/** A backslash keeps a space or a `#` in its word. */
function wordsOf(line: string): string[] {
  const [code = ''] = /^(?:\\.?|[^\\#])*/s.exec(line) ?? [];
  return code.match(/(?:\\.?|[^\\\s])+/gs) ?? [];
}

function ruleOf([flags = '', pattern, replacement = '', extra]: string[]): RewriteRule {
  const unknown = [...flags].find((flag) => !FLAGS.includes(flag));
  if (unknown) throw new Error(`"${unknown}" is not an operation. A rule starts with letters from ${FLAGS}.`);
  if (pattern === undefined) throw new Error(`"${flags}" needs a pattern after it.`);
  if (extra !== undefined) throw new Error(`"${extra}" is one word too many. Write a space in a name as "\\ ".`);
  if (flags.includes('r') && flags.includes('~'))
    throw new Error('"~" cannot go with "r": a pattern that does not match leaves nothing to replace.');
  const compiled = new RegExp(fromPosix(pattern), flags.includes('i') ? 'is' : 's');
  const groups = (new RegExp(`${compiled.source}|`).exec('')?.length ?? 1) - 1;
  const absent = [...replacement.matchAll(/\\(.)/gs)].find(([, escaped]) => Number(escaped) > groups);
  if (absent) throw new Error(`the pattern has no group for ${absent[0]}. Mark groups with plain ( and ).`);
  return { flags, pattern: compiled, replacement };
}

/** Inside POSIX brackets a backslash is itself, a first `]` is itself, and classes have names. */
function fromPosix(pattern: string): string {
  const inBrackets = (part: string, name: string | undefined): string => {
    if (name === undefined) return `\\${part}`;
    if (!Object.hasOwn(CLASSES, name)) throw new Error(`${part} is not a character class.`);
    return CLASSES[name] ?? '';
  };
  return pattern.replace(
    /\\.|\[(\^?)(\]?(?:\[:\w+:\]|[^\]])*)\]/gs,
    (whole, not: string | undefined, members: string | undefined) =>
      members === undefined ? whole : `[${not}${members.replace(/\[:(\w+):\]|[\\[\]]/g, inBrackets)}]`,
  );
}
