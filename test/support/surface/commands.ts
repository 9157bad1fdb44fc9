import { Command, type Option } from 'commander';
import { addCommands } from '../../../apps/cli/src/commands.ts';
import type { Surface } from './surface.ts';

const valuesOf = (choices: string[] = []) => choices.map((choice) => `=${choice}`);

function traitsOf({ short, long, envVar, required, optional, mandatory, argChoices }: Option) {
  const traits = [long && short, envVar, required || optional ? 'value' : 'switch', mandatory && 'required'];
  return [...traits.filter((trait) => typeof trait === 'string'), ...valuesOf(argChoices)];
}

function surfaceOf(command: Command, name: string): Surface {
  const operands = command.registeredArguments.map(({ required, variadic, argChoices }, place) => [
    String(place + 1),
    [...(required ? ['required'] : []), ...(variadic ? ['repeats'] : []), ...valuesOf(argChoices)],
  ]);
  const flags = command.options.map((option) => [option.long ?? option.short, traitsOf(option)]);
  const below = command.commands.flatMap((one) =>
    [one.name(), ...one.aliases()].flatMap((word) => Object.entries(surfaceOf(one, `${name} ${word}`))),
  );
  return { [`takes ${name}`]: Object.fromEntries([...operands, ...flags]), ...Object.fromEntries(below) };
}

/** Commands, with their operands, flags and variables. */
export function commandSurface(): Surface {
  const program = new Command('bootline');
  addCommands(program);
  return surfaceOf(program, 'bootline');
}
