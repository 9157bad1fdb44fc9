import { ApiError, type BootFilter, type BootWithEvents, type Client } from '@bootline/contract/client';
import { Failure } from '../errors.ts';
import { printJson, printLines, printNotes } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { findImage, findMachine, findNetwork, machineIfKnown, machineLabel } from '../remote/naming.ts';
import { everyPage } from '../remote/pages.ts';
import { reportList } from '../remote/report.ts';
import { byteSize, localTime, printFields } from '../remote/table.ts';
import { BOOT_HEADINGS, bootRow, causeLines, stateText, stepLine } from './lines.ts';

export type ListFlags = Pick<BootFilter, 'mac' | 'model' | 'state' | 'cause'> &
  Partial<Record<'machine' | 'image' | 'network' | 'search' | 'since' | 'until', string>> &
  Partial<Record<'all' | 'follow' | 'jsonLines', true>> & { limit?: number };

export async function list(context: Context<ListFlags>): Promise<void> {
  const { api, flags } = context;
  const filter = await filterFrom(api, flags);
  const most = flags.all ? Infinity : (flags.limit ?? (flags.follow ? 10 : 50));
  if (flags.follow) return (await import('./follow.ts')).follow(context, filter, most);

  const found = await everyPage((page) => api('GET /boots', { query: { ...filter, ...page } }), most + 1);
  const boots = found.slice(0, most);
  if (flags.jsonLines) boots.forEach((boot) => printJson(boot, 0));
  else reportList(flags, boots, { headings: BOOT_HEADINGS, row: bootRow, ifEmpty: 'No boots.' });
  if (found.length > most && !flags.limit) printNotes(`These are the newest ${most}. For more, give --limit or --all.`);
}

async function filterFrom(api: Client, flags: ListFlags): Promise<BootFilter> {
  const { mac, model, state, cause, search: q, since, until, machine, image, network } = flags;
  return {
    ...{ mac, model, state, cause, q, since, until },
    machineId: machine === undefined ? undefined : (await findMachine(api, machine)).id,
    imageId: image === undefined ? undefined : (await findImage(api, image)).id,
    networkId: network === undefined ? undefined : (await findNetwork(api, network)).id,
  };
}

export async function show({ api, flags }: Context, text: string): Promise<void> {
  const boot = await findBoot(api, text);
  if (flags.json) return printJson(boot);
  printLines(`${machineLabel({ name: boot.machineName, macs: [boot.mac] })}: ${stateText(boot)}`);
  printFields([
    ['Id', boot.id],
    ['Started', localTime(boot.startedAt)],
    ['Model', boot.model],
    ['Firmware', boot.firmware],
    ['Address', boot.address],
    ['Image', boot.imageName && `${boot.imageName}, version ${boot.imageVersion}`],
    ['Rule', boot.entitlement?.name],
    ['Sent', byteSize(boot.bytes)],
  ]);
  printLines('Steps', ...boot.events.map(stepLine), ...causeLines(boot));
}

async function findBoot(api: Client, text: string): Promise<BootWithEvents> {
  const machine = await machineIfKnown(api, text);
  const newest = machine && (await api('GET /boots', { query: { machineId: machine.id, limit: 1 } })).items[0];
  if (machine && !newest) throw new Failure(`No boot of ${machineLabel(machine)} is recorded.`);
  return api('GET /boots/:id', { params: { id: newest?.id ?? text } }).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.status === 404)) throw error;
    throw new Failure(`"${text}" is neither a boot's id nor a machine. See "bootline boots".`);
  });
}
