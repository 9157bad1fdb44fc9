import type { Client, Machine, MachinePatch, NewMachine } from '@bootline/contract/client';
import { Failure, UsageError } from '../errors.ts';
import { counted } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { reportDryRun } from '../remote/impact.ts';
import { findMachine, machineLabel } from '../remote/naming.ts';
import { report } from '../remote/report.ts';
import { readText } from '../remote/text-input.ts';
import { TRAITS } from './command.ts';

type Traits = Pick<MachinePatch, (typeof TRAITS)[number]>;
type DryRun = { dryRun?: true };

const traitsIn = (flags: Traits): Traits =>
  Object.fromEntries(TRAITS.filter((trait) => flags[trait] !== undefined).map((trait) => [trait, flags[trait]]));

export async function add(
  { api, flags }: Context<Traits & { label?: string[]; file?: string }>,
  macs: string[] = [],
): Promise<void> {
  if (macs.length > 0 === (flags.file !== undefined)) throw new UsageError('Give either a MAC address or --file.');
  if (flags.file !== undefined) {
    const { items } = await api('POST /machines/bulk-create', { body: { items: await machinesIn(flags.file) } });
    return report(flags, items, `Added ${counted(items.length, 'machine')}.`);
  }
  const machine = await api('POST /machines', { body: { ...traitsIn(flags), macs, labels: flags.label } });
  report(flags, machine, `Added ${machineLabel(machine)}.`);
}

/** The server checks each item, and names the one at fault. */
async function machinesIn(path: string): Promise<NewMachine[]> {
  const text = await readText(path);
  let items: unknown;
  try {
    items = JSON.parse(text);
  } catch (error) {
    throw new Failure(`${path} is not JSON: ${(error as Error).message}.`);
  }
  if (Array.isArray(items)) return items as NewMachine[];
  throw new Failure(`${path} must hold a list, such as [{"name": "lab-01", "macs": ["02:00:00:00:00:01"]}].`);
}

export async function edit(
  { api, flags }: Context<Traits & DryRun & { mac?: string[]; clear?: string[] }>,
  name: string,
): Promise<void> {
  const body: MachinePatch = { ...traitsIn(flags), ...(flags.mac && { macs: flags.mac }) };
  for (const field of new Set(flags.clear)) {
    if (field in body) throw new UsageError(`--${field} and --clear ${field} disagree. Leave one out.`);
    Object.assign(body, { labels: { labels: [] }, installed: { installedAt: null } }[field] ?? { [field]: null });
  }
  if (Object.keys(body).length === 0) throw new UsageError('Say what to change, such as --name. See --help.');
  const request = { params: { id: (await findMachine(api, name)).id }, body };
  if (flags.dryRun) return reportDryRun(flags, await api.preview('PATCH /machines/:id', request));
  const machine = await api('PATCH /machines/:id', request);
  report(flags, machine, `Changed ${machineLabel(machine)}.`);
}

export async function label(
  { api, flags }: Context<DryRun & { add?: string[]; remove?: string[] }>,
  names: string[],
): Promise<void> {
  if (!flags.add && !flags.remove) throw new UsageError('Give --add LABEL or --remove LABEL.');
  const ids = (await findEach(api, names)).map(({ id }) => id);
  const body = { ids, addLabels: flags.add, removeLabels: flags.remove };
  if (flags.dryRun) return reportDryRun(flags, await api.preview('POST /machines/bulk-edit', { body }));
  const result = await api('POST /machines/bulk-edit', { body });
  report(flags, result, `Changed ${result.changed} of ${counted(ids.length, 'machine')}.`);
}

export async function remove({ api, flags }: Context<DryRun>, names: string[]): Promise<void> {
  const machines = await findEach(api, names);
  const body = { ids: machines.map(({ id }) => id), remove: true as const };
  if (flags.dryRun) return reportDryRun(flags, await api.preview('POST /machines/bulk-edit', { body }));
  await api('POST /machines/bulk-edit', { body });
  report(flags, machines, ...machines.map((machine) => `Removed ${machineLabel(machine)}.`));
}

async function findEach(api: Client, names: string[]): Promise<Machine[]> {
  const machines = new Map<string, Machine>();
  for (const name of names) {
    const machine = await findMachine(api, name);
    machines.set(machine.id, machine);
  }
  return [...machines.values()];
}
