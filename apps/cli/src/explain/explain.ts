import { Firmware } from '@bootline/contract';
import type { ExplainRequest, Machine } from '@bootline/contract/client';
import { parseMac } from '@bootline/dhcp';
import { printJson, printLines } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { findNetwork, machineIfKnown, machineLabel, unknownMachine } from '../remote/naming.ts';
import { printTable } from '../remote/table.ts';

type Facts = Omit<ExplainRequest, 'mac'>;

/** The server looks these up by MAC address, which does not say who is meant on a shared adapter. */
export function factsOf({ model, uuid, serial, vendor, firmware, networkId, clashes }: Machine): Facts {
  if (!clashes.some(({ kind }) => kind === 'mac')) return {};
  const facts = { model, uuid, serial, vendor, networkId, firmware: Firmware.safeParse(firmware).data };
  return Object.fromEntries(Object.entries(facts).filter(([, value]) => value));
}

export async function explain(
  { api, flags }: Context<Facts & { label?: string[]; network?: string }>,
  text: string,
): Promise<void> {
  const machine = await machineIfKnown(api, text);
  const mac = parseMac(text) ?? machine?.macs[0];
  if (!mac) throw unknownMachine(text);
  const { model, firmware, uuid, serial, vendor, label: labels, at, address } = flags;
  const networkId = flags.network === undefined ? undefined : (await findNetwork(api, flags.network)).id;
  const supposed = Object.entries({ model, firmware, uuid, serial, vendor, labels, at, address, networkId });
  const given = Object.fromEntries(supposed.filter(([, value]) => value !== undefined));
  const explanation = await api('POST /explain', { body: { mac, ...(machine && factsOf(machine)), ...given } });
  if (flags.json) return printJson(explanation);

  const { summary, trace, defaultImageId } = explanation;
  printLines(`${machine ? machineLabel(machine) : `${mac} (not known)`}: ${summary}`);
  if (trace.length === 0) return;
  printTable(
    ['IMAGE', 'OFFERED', 'WHY'],
    trace.map(({ imageId, imageName, offered, message }) => [
      imageName,
      imageId === defaultImageId ? 'default' : offered ? 'yes' : 'no',
      message,
    ]),
  );
}
