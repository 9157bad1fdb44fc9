// What every command that talks to a server takes. This loads with `--help`, so it imports little.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../errors.ts';
import { addWithVariables } from '../variables.ts';

export const DEFAULT_URL = 'http://127.0.0.1:8080';

export interface RemoteFlags {
  url?: string;
  token?: string;
  caFile?: string;
  json?: true;
}

export function serverUrl(text: string): string {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
    throw new InvalidArgumentError(`Give the console's address, such as ${DEFAULT_URL}.`);
  return url.href.replace(/\/+(api\/v1\/*)?$/, '');
}

/** Add them with `addWithVariables`. */
export const remoteOptions = (): Option[] =>
  [
    new Option('--url <URL>', `its console; left out, the last login's, or with a token ${DEFAULT_URL}`).argParser(
      serverUrl,
    ),
    new Option('--token <TOKEN>', 'an API token; the variable keeps it out of the process list'),
    new Option('--ca-file <FILE>', 'trust the certificates in this PEM file, and no others'),
  ].map((option) => option.helpGroup('Which server:'));

/** A subcommand with `--json`, the flags above and their variables. Each example is a command line less `bootline`. */
export function remoteCommand(parent: Command, usage: string, description: string, examples: string[]): Command {
  return withRemoteFlags(parent.command(usage).description(description), examples);
}

export function withExamples(command: Command, examples: string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  bootline ${line}`).join('\n')}`);
}

/** The subcommand that the bare noun runs. */
export function listCommand(parent: Command, description: string, examples: string[]): Command {
  const command = parent.command('list', { isDefault: true }).description(`${description} (the default)`);
  parent.addHelpText('after', `\nFor the filters: bootline ${parent.name()} list --help`);
  // A mistyped subcommand ends up here.
  command.allowExcessArguments().hook('preAction', ({ args: [word] }) => {
    const valid = parent.commands.map((other) => other.name()).join(', ');
    if (word !== undefined)
      throw new UsageError(`"${word}" is not expected here. After "${parent.name()}" comes one of: ${valid}.`);
  });
  return withRemoteFlags(command, examples);
}

function withRemoteFlags(command: Command, examples: string[]): Command {
  addWithVariables(command.option('--json', 'print one JSON value'), remoteOptions());
  return withExamples(command, examples);
}
