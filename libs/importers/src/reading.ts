import type { Match } from '@bootline/contract';
import { parseCidr, parseIpv4 } from '@bootline/dhcp';
import { hostsOf, inRange } from '@bootline/dhcp/internal';
import { type BootChoice, BootPlan, outcomesOf } from './boot-plan.ts';
import type { Column, Imported, ImportedMachine, ImportedNetwork, Origin, ReadOptions } from './imported.ts';
import { describeOrigin, Problems, Refusal } from './problems.ts';
import { oneLine, quote } from './text.ts';

export const MOST_MACHINES = 250_000;
const MOST_NETWORKS = 10_000;
const MOST_MACS = 64;
const MOST_LABELS = 200;
const LONGEST = { name: 200, model: 255, vendor: 255, serial: 255 } as const;
const LEASE_SECONDS = { least: 10, most: 31_536_000 };
const MOST_CHOICES = 200;

export type Range = Origin & { first: string; last: string };

/** What has been found so far. Readers hand it what the file says, and it keeps that within what Bootline can store. */
export class Reading {
  readonly boot = new BootPlan();
  readonly options: ReadOptions;
  columns: Column[] | undefined;
  readonly rejected: (string | null)[] = [];
  readonly included = { files: 0, bytes: 0 };
  private readonly problems = new Problems();
  private readonly machines: ImportedMachine[] = [];
  private readonly networks = new Map<string, ImportedNetwork>();
  private readonly byMac = new Map<string, ImportedMachine>();
  private readonly byAddress = new Map<string, ImportedMachine>();
  private readonly choices = new Map<BootChoice['at'], { file: string; used: boolean }>();

  constructor(options: ReadOptions = {}) {
    this.options = options;
  }

  warn(at: Origin, message: string): void {
    this.problems.add('warning', at, message);
  }

  error(at: Origin, message: string): void {
    this.problems.add('error', at, message);
  }

  /** For a setting, by the name that the file gives it. */
  leaveOut(at: Origin, setting: string, why = 'Bootline has no such setting'): void {
    this.warn(at, `${quote(setting)} is not carried over: ${why}.`);
  }

  /** Gives the MAC addresses that it was added with. */
  addMachine(machine: ImportedMachine): string[] {
    if (this.machines.length >= MOST_MACHINES)
      throw new Refusal(`The file has more than ${MOST_MACHINES} machines. Split it.`, machine);
    const given = machine.macs.length > 1 ? [...new Set(machine.macs)] : machine.macs;
    if (given.length > MOST_MACS) this.error(machine, `A machine can have at most ${MOST_MACS} MAC addresses.`);
    machine.macs = given.filter((mac) => this.isNew(mac, machine));
    if (machine.macs.length === 0 && (given.length > 0 || !machine.uuid)) return [];
    this.fitTexts(machine);
    if (!this.options.keepDuplicates) {
      for (const mac of machine.macs) this.byMac.set(mac, machine);
      if (machine.address) this.reserve(machine.address, machine);
    }
    this.machines.push(machine);
    return machine.macs;
  }

  private isNew(mac: string, at: Origin): boolean {
    const first = this.byMac.get(mac);
    if (first) this.warn(at, `${mac} is already on ${describeOrigin(first)}. That one is kept, and this is left out.`);
    return !first;
  }

  private reserve(address: string, machine: ImportedMachine): void {
    const first = this.byAddress.get(address);
    if (!first) return void this.byAddress.set(address, machine);
    this.warn(
      machine,
      `${address} is also given on ${describeOrigin(first)}. It can be reserved for only one machine.`,
    );
  }

  private fitTexts(machine: ImportedMachine): void {
    const fit = (text: string, what: string, longest: number): string => {
      if (text.length > longest) this.error(machine, `The ${what} ${quote(text)} has more than ${longest} characters.`);
      if (/\p{Cc}/u.test(text)) this.warn(machine, `A line break or control character in the ${what} becomes a space.`);
      return oneLine(text.slice(0, longest));
    };
    machine.name = (machine.name && fit(machine.name, 'name', LONGEST.name)) || null;
    for (const field of ['model', 'vendor', 'serial'] as const) {
      const text = machine[field];
      if (text !== undefined) machine[field] = fit(text, field, LONGEST[field]) || undefined;
    }
    if (!machine.labels) return;
    machine.labels = [...new Set(machine.labels.map((label) => fit(label, 'label', LONGEST.model)))].filter(Boolean);
    if (machine.labels.length > MOST_LABELS) this.error(machine, `A machine can have at most ${MOST_LABELS} labels.`);
  }

  leaseSecondsOf(cidr: string): number | undefined {
    return this.networks.get(cidr)?.leaseSeconds;
  }

  hasNetwork(cidr: string): boolean {
    return this.networks.has(cidr);
  }

  /** Ranges that touch become one pool, and make the mode `pool`. */
  addNetwork(network: ImportedNetwork, ranges: Range[] = []): void {
    const { cidr, leaseSeconds, name } = network;
    const first = this.networks.get(cidr);
    if (first) return this.warn(network, `${cidr} is already on ${describeOrigin(first)}, and is left out here.`);
    if (this.networks.size >= MOST_NETWORKS)
      throw new Refusal(`The file has more than ${MOST_NETWORKS} networks. Split it.`, network);
    if (name !== undefined) network.name = oneLine(name.slice(0, LONGEST.name)) || undefined;
    if (leaseSeconds !== undefined) {
      network.leaseSeconds = Math.min(Math.max(leaseSeconds, LEASE_SECONDS.least), LEASE_SECONDS.most);
      if (network.leaseSeconds !== leaseSeconds)
        this.warn(network, `The lease time becomes ${network.leaseSeconds} s: Bootline allows 10 s to a year.`);
    }
    const number = (address: string): number => parseIpv4(address) ?? 0;
    const hosts = hostsOf(parseCidr(cidr) ?? { first: 0, last: 0 });
    for (const range of ranges.toSorted((a, b) => number(a.first) - number(b.first))) {
      const [from, to] =
        number(range.first) > number(range.last) ? [range.last, range.first] : [range.first, range.last];
      const { pool } = network;
      const words = `The range ${from} to ${to} is left out`;
      if (!inRange(hosts, from) || !inRange(hosts, to))
        this.warn(range, `${words}: it is not within the hosts of ${cidr}.`);
      else if (!pool) Object.assign(network, { mode: 'pool', pool: { first: from, last: to } });
      else if (number(from) > number(pool.last) + 1) this.warn(range, `${words}: a network has one pool.`);
      else if (number(to) > number(pool.last)) pool.last = to;
    }
    this.networks.set(cidr, network);
  }

  /** Gives the machines that `match` the file that each kind of firmware ends up with. */
  addBoot(match: Match, choices: BootChoice[]): void {
    if (match.macs?.length === 0 || choices.length === 0) return;
    if (choices.length > MOST_CHOICES)
      throw new Refusal(`More than ${MOST_CHOICES} boot file names apply to one machine.`, choices[0]?.at);
    const outcomes = outcomesOf(choices);
    for (const { file, at } of choices) {
      const used = outcomes.some(({ choice }) => choice.file === file);
      if (used || !this.choices.has(at)) this.choices.set(at, { file, used });
    }
    for (const { choice, firmware } of outcomes) {
      const who = { ...match, ...(firmware && { firmware }) };
      const image = choice.file && this.boot.addBootFile(choice);
      if (image) this.boot.allow(choice.at, who, [image], image);
      // Otherwise the machine would be offered its network's file.
      else if (match.macs) this.boot.deny(choice.at, who);
    }
  }

  finish(format: string): Imported {
    for (const [at, { file, used }] of this.choices) {
      const why = 'it only loads iPXE, which Bootline brings, is for other firmware, or is replaced by another file';
      if (!used && file) this.warn(at, `The boot file ${quote(file)} is not carried over: ${why}.`);
    }
    const { machines, columns, rejected } = this;
    const networks = [...this.networks.values()];
    const problems = this.problems.list();
    return {
      format,
      machines,
      networks,
      ...this.boot.finish(),
      ...(columns && { columns }),
      ...(rejected.length > 0 && { rejected }),
      problems,
    };
  }
}
