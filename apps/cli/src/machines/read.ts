import type { MachineQuery } from '@bootline/contract/client';
import { printJson, printLines } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { allImages, findMachine, machineLabel, namesOf } from '../remote/naming.ts';
import { everyPage } from '../remote/pages.ts';
import { reportList } from '../remote/report.ts';
import { localTime, printFields } from '../remote/table.ts';

type Filters = Pick<MachineQuery, 'mac' | 'model' | 'label' | 'only'> & { search?: string };

export async function list({ api, flags }: Context<Filters>): Promise<void> {
  const { search: q, mac, model, label, only } = flags;
  const machines = await everyPage((page) => api('GET /machines', { query: { ...page, q, mac, model, label, only } }));
  const imageName = namesOf(machines.some(({ bootOnce }) => bootOnce) ? await allImages(api) : []);
  reportList(flags, machines, {
    headings: ['NAME', 'MAC', 'MODEL', 'ADDRESS', 'LABELS', 'BOOT ONCE', 'LAST SEEN'],
    row: (machine) => [
      ...[machine.name, machine.macs.join(','), machine.model, machine.address, machine.labels.join(',')],
      ...[imageName(machine.bootOnce), localTime(machine.lastSeenAt)],
    ],
    ifEmpty: 'No machines. One is recorded at its first request, or by "bootline machines add".',
  });
}

export async function show({ api, flags }: Context, name: string): Promise<void> {
  const machine = await findMachine(api, name);
  if (flags.json) return printJson(machine);
  const armed = machine.bootOnce && namesOf(await allImages(api))(machine.bootOnce);
  printLines(machineLabel(machine));
  printFields([
    ['Id', machine.id],
    ['Model', machine.modelName ? `${machine.model}, ${machine.modelName}` : machine.model],
    ['Vendor', machine.vendor],
    ['Serial', machine.serial],
    ['UUID', machine.uuid],
    ['Firmware', machine.firmware],
    ['Chain', machine.chain],
    ['Address', machine.address],
    ['Labels', machine.labels.join(', ')],
    ['Boot once', armed && `${armed}, until ${localTime(machine.bootOnceExpiresAt)}`],
    ['Installed', localTime(machine.installedAt)],
    ['Controller', machine.bmc?.url],
    ['Last seen', localTime(machine.lastSeenAt) ?? 'never'],
    ...machine.clashes.map(({ value, machines }): [string, string] => [
      'Shares',
      `${value} with ${machines.map((other) => other.name ?? other.id).join(', ')}`,
    ]),
  ]);
}
