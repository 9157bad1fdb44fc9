// Holds the manual to the code, without a server: what it names must exist, and its commands must parse.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as contract from '@bootline/contract';
import { Command, CommanderError } from 'commander';
import { expect, test } from 'vitest';
import { addCommands } from '../../apps/cli/src/commands.ts';
import { splitWords } from '../../apps/cli/src/tftp/words.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = [
  ...['README.md', 'CONTRIBUTING.md'],
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
  ...readdirSync(join(ROOT, 'libs')).map((name) => `libs/${name}/README.md`),
].filter((page) => page.endsWith('.md') && existsSync(join(ROOT, page)));

const FENCE = /^```\w*\n(.*?)^```/gms;
const textOf = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const proseOf = (page: string) => textOf(page).replace(FENCE, '');
const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);
const spansOf = (page: string) => captures(proseOf(page), /`([^`]+)`/g).map((span) => span.replace(/\s+/g, ' '));
const linesOf = (page: string) =>
  captures(textOf(page), FENCE).flatMap((block) => block.replaceAll('\\\n', '').split('\n'));

/** Fails with each finding that has a fault, and also if so few are found that the search itself must be broken. */
function expectSound(
  least: number,
  find: (page: string) => string[],
  faultOf: (found: string, page: string) => unknown,
) {
  const all = PAGES.flatMap((page) => find(page).map((found) => ({ page, found, fault: faultOf(found, page) })));
  expect(all.filter(({ fault }) => fault).map(({ page, found, fault }) => `${page}: ${found}: ${fault}`)).toEqual([]);
  expect(all.length).toBeGreaterThan(least);
}

const withSubcommands = (command: Command): Command[] => [command, ...command.commands.flatMap(withSubcommands)];

function program() {
  const silent = () => undefined;
  const root = new Command('bootline').exitOverride().configureOutput({ writeOut: silent, writeErr: silent });
  addCommands(root);
  return root;
}

/** The arguments of each `bootline` in a line of shell. */
const invocations = (line: string) =>
  line
    .replace(/ [#<] .*/, '')
    .split(/ \|(?: |$)| && /)
    .flatMap((part) => captures(part, /(?:^| |bin\/)bootline(?:\.js)? (?!bootline)( *\S.*)/g));

const PLACEHOLDER = /'[A-Z]+' is invalid/;
/** A sentence may name a command or a flag without what follows it. */
const STOPS_SHORT = ['commander.missingArgument', 'commander.optionMissingArgument', 'commander.help'];

/** Parses as the program does, and stops just before the command would run. */
function usageFault(line: string, forgiven: string[] = []) {
  const root = program();
  for (const command of withSubcommands(root)) {
    command.hook('preAction', (hooked, running) => {
      if (hooked === running) throw new CommanderError(0, 'parsed', '');
    });
  }
  try {
    root.parse(splitWords(line.replace(/ \[.*\]$/, '')), { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) return String(error);
    return error.exitCode !== 0 && !forgiven.includes(error.code) && !PLACEHOLDER.test(error.message) && error.message;
  }
  return 'it runs nothing';
}

test('every command in a block parses', () => {
  const find = (page: string) => linesOf(page).flatMap(invocations);
  expectSound(80, find, (line) => usageFault(line));
});

test('every command in a sentence parses', () => {
  const find = (page: string) => spansOf(page).flatMap(invocations);
  expectSound(60, find, (line) => !/\b(ARGS|COMMAND)\b/.test(line) && usageFault(line, STOPS_SHORT));
});

test('every flag in a sentence is one that some command takes', () => {
  const ours = withSubcommands(program()).flatMap(({ options }) => options.map(({ long }) => long ?? ''));
  const foreign = {
    npm: 'ignore-scripts',
    rTftpd: 'port systemd max-connections cache-dir no-rfc2347 wrq-devnull disable-proxy',
  };
  const known = [
    '--help',
    ...ours,
    ...Object.values(foreign).flatMap((names) => names.split(' ').map((name) => `--${name}`)),
  ];
  const exists = (flag: string) =>
    known.some((one) => (/[*-]$/.test(flag) ? one.startsWith(flag.slice(0, -1)) : one === flag));
  const find = (page: string) => spansOf(page).flatMap((span) => captures(span, /^(--[\w-]+\*?)/g));
  expectSound(200, find, (flag) => !exists(flag) && 'no such flag');
});

test('every route is in the contract', () => {
  const { paths } = contract.openApiDocument('0', contract) as { paths: Record<string, object> };
  const patterns = Object.entries({ ...paths, '/openapi.json': { get: {} } }).map(([path, methods]) => {
    const withPlaceholders = path.replace(contract.API_PREFIX, '').replace(/\{\w+\}/g, '\\$?[A-Z]+');
    return new RegExp(`^((${Object.keys(methods).join('|').toUpperCase()}) )?${withPlaceholders}$`);
  });
  const find = (page: string) => [
    ...spansOf(page).flatMap((span) =>
      captures(span.replace(contract.API_PREFIX, ''), /^([A-Z]+ \/(?!pixiecore)[^\s?]+)/g),
    ),
    ...captures(textOf(page), /\/api\/v1(\/[\w$./-]*\w)(?![\w/])/g),
  ];
  expectSound(100, find, (route) => !patterns.some((pattern) => pattern.test(route)) && 'no such route');
});

test('every file of the source that is named exists', () => {
  const find = (page: string) =>
    [...spansOf(page), ...linesOf(page)].flatMap((code) =>
      captures(code, /(?:^| )((?:apps|libs|test|tools|prisma|docker)\/[\w/.-]*\w\.\w+)(?= |$)/g),
    );
  expectSound(40, find, (path) => !existsSync(join(ROOT, path)) && 'no such file');
});

const linksOf = (page: string) => captures(proseOf(page).replace(/`[^`]+`/g, 'code'), /\]\((?!https?:)([^)]+)\)/g);

/** As GitHub makes them. */
const anchorsOf = (page: string) =>
  captures(proseOf(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every relative link leads to a file, and to a heading in it', () => {
  expectSound(300, linksOf, (link, page) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return 'no such file';
    return anchor && !anchorsOf(target).includes(anchor) && 'no such heading';
  });
});

test('the README links to every page', () => {
  const linked = new Set(linksOf('README.md'));
  expect(PAGES.filter((page) => page.startsWith('docs/') && !linked.has(page))).toEqual([]);
});
