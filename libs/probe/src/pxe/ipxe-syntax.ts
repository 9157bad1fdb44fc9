export interface Statement {
  /** When it runs, given how the last command on the line ended. */
  runs: 'always' | 'after-success' | 'after-failure';
  /** Not yet expanded. Empty after a trailing `||`, which is how a script ignores a failure. */
  words: string[];
}

export interface Script {
  lines: Statement[][];
  /** Each label's line. */
  labels: Map<string, number>;
}

const OPERATORS = new Map<string, Statement['runs']>([
  [';', 'always'],
  ['&&', 'after-success'],
  ['||', 'after-failure'],
]);

/** iPXE has no quoting: a line is split at white space, and operators and comments are whole words. Never throws. */
export function parseScript(text: string): Script {
  const labels = new Map<string, number>();
  const lines = text
    .replace(/\\\r?\n/g, '')
    .split('\n')
    .map((line, index) => {
      const words = line.split(/[ \t\r]+/).filter(Boolean);
      const label = words[0]?.startsWith(':') ? words.shift()?.slice(1) : undefined;
      if (label !== undefined && !labels.has(label)) labels.set(label, index);
      return statementsOf(words);
    });
  return { lines, labels };
}

function statementsOf(words: string[]): Statement[] {
  let current: Statement = { runs: 'always', words: [] };
  const statements = [current];
  for (const word of words) {
    if (word.startsWith('#')) break;
    const runs = OPERATORS.get(word);
    if (runs) statements.push((current = { runs, words: [] }));
    else current.words.push(word);
  }
  return statements;
}

/** Separates a command's leading options from its operands. `valued` maps each option that takes a value to its letter. */
export function readArguments(
  args: string[],
  valued: Record<string, string>,
): { options: Map<string, string>; operands: string[] } {
  const options = new Map<string, string>();
  const operands = [...args];
  while (/^-./.test(operands[0] ?? '')) {
    const word = operands.shift() ?? '';
    if (word === '--') break;
    const [given = '', ...attached] = word.replace(/^--?/, '').split('=');
    const name = Object.keys(valued).find((long) => long === given || valued[long] === given);
    options.set(name ?? given, name && attached.length === 0 ? (operands.shift() ?? '') : attached.join('='));
  }
  return { options, operands };
}
