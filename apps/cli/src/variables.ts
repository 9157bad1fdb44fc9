import { delimiter } from 'node:path';
import { type Command, Option } from 'commander';

/** The flags that repeat, and how each one's variable separates its values. */
const SEPARATORS = {
  interface: ',',
  disable: ',',
  library: delimiter,
  source: delimiter,
  loaderDir: delimiter,
  outsideFiles: delimiter,
  outsideClient: ',',
  // A URL has colons of its own, so it comes last.
  tftpRoot: new RegExp(`(?<!://.*)${delimiter}(?!//)`),
  tftpLinkDir: delimiter,
  tftpRefuseOption: ',',
  tftpRewrite: '\n',
  trustedProxy: ',',
  oidcRole: ';',
  ldapRole: ';',
};

/** Adds the flags, each with its `BOOTLINE_` variable. */
export function addWithVariables(command: Command, options: Option[]): void {
  for (const option of options) {
    const variable = `BOOTLINE_${option.name().toUpperCase().replaceAll('-', '_')}`;
    // Compose files and units often set a variable to nothing to mean that it is not set.
    // Commander would also take any value of a switch's variable for yes.
    const unset = option.isBoolean() ? /^(0|false|no|off)?$/i : /^$/;
    if (unset.test(process.env[variable] ?? '')) Reflect.deleteProperty(process.env, variable);
    command.addOption(option.env(variable));
  }
}

export function flagsOf<Flags extends object>(command: Command): Flags {
  const lists = Object.entries(SEPARATORS).map(([name, separator]): [string, string[]] => {
    const values = (command.getOptionValue(name) as string[] | undefined) ?? [];
    if (command.getOptionValueSource(name) !== 'env') return [name, values];
    return [name, values.flatMap((value) => value.split(separator).map((part) => part.trim())).filter(Boolean)];
  });
  return { ...command.opts<Flags>(), ...Object.fromEntries(lists) };
}
