// Writes docs/flags.md, with `npm test -- flag-reference --update`, and otherwise fails when that page is out of date.
import { Command, type Option } from 'commander';
import envPaths from 'env-paths';
import { expect, test } from 'vitest';
import { addCommands } from './commands.ts';

const INTRODUCTION = `# Flags

Every command's flags, as \`bootline COMMAND --help\` gives them. This page is generated from the code.
A flag beats its variable, and an empty variable counts as not set.
`;

const DATA = envPaths('bootline', { suffix: '' }).data;

const asText = (text: string) => text.replace(DATA, "bootline in the user's data directory").replace(/[|*<[]/g, '\\$&');
const withSubcommands = (command: Command): Command[] => [command, ...command.commands.flatMap(withSubcommands)];
const nameOf = (command: Command): string => `${command.parent ? `${nameOf(command.parent)} ` : ''}${command.name()}`;

function rowOf({ flags, envVar, description, argChoices, defaultValue, defaultValueDescription }: Option) {
  const fallback = defaultValueDescription ?? (defaultValue ? String(defaultValue) : '');
  const notes = [argChoices && `(one of: ${argChoices.join(', ')})`, fallback && `(default: ${fallback})`];
  const meaning = [description, ...notes].filter(Boolean).join(' ');
  return `| \`${flags.replaceAll('|', '\\|')}\` | ${envVar ? `\`${envVar}\`` : ''} | ${asText(meaning)} |`;
}

test('docs/flags.md lists the flags that the commands take', async () => {
  const program = new Command('bootline');
  addCommands(program);
  const listed = new Set<string>();
  const sections = program.commands.flatMap(withSubcommands).flatMap((command) => {
    const options = command.options.filter(({ hidden }) => !hidden);
    if (options.length === 0) return [];
    const own = options.filter((option) => !listed.has(rowOf(option)));
    const shared = options.filter((option) => !own.includes(option)).map(({ long, short }) => `\`${long ?? short}\``);
    for (const option of own) listed.add(rowOf(option));
    return [
      `## \`${nameOf(command)}\`\n`,
      ...(own.length > 0 ? ['| Flag | Variable | Meaning |', '| --- | --- | --- |', ...own.map(rowOf), ''] : []),
      ...(shared.length > 0 ? [`As above: ${shared.join(', ')}.\n`] : []),
    ];
  });
  await expect([INTRODUCTION, ...sections].join('\n')).toMatchFileSnapshot('../../../docs/flags.md');
});
