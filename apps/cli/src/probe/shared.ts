// The flags and the printing that every probe has.
import { BROADCAST_ADDRESS, parseIpv4 } from '@bootline/dhcp';
import type { ProbeOptions, ProbeStep, ProbeVerdict } from '@bootline/probe';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { Failure } from '../errors.ts';
import { printJson, printLines } from '../output.ts';
import { macAddress } from '../remote/values.ts';
import { linkNamed } from '../link-named.ts';
import { BOOT_PORTS, portNumber, wholeNumber } from '../values.ts';

export interface ProbeFlags {
  server?: { address: string; port: number | undefined };
  interface?: string;
  dhcpPort?: number;
  tftpPort?: number;
  mac: string;
  timeout: number;
  json?: true;
}

export function withProbeFlags(command: Command, defaultMac: string): Command {
  return command
    .option('--server <ADDRESS[:PORT]>', 'the server to ask (default: 127.0.0.1)', serverAddress)
    .option('--interface <NAME>', 'broadcast on this interface instead')
    .addOption(
      new Option('--dhcp-port <PORT>', '(default: 67, or 6767 on loopback)')
        .argParser(portNumber)
        .env('BOOTLINE_DHCP_PORT'),
    )
    .addOption(
      new Option('--tftp-port <PORT>', '(default: 69, or 6969 on loopback)')
        .argParser(portNumber)
        .env('BOOTLINE_TFTP_PORT'),
    )
    .option('--timeout <SECONDS>', 'how long to wait for each answer', wholeNumber(1, 600), 5)
    .option('--json', 'print the result as JSON')
    .option('--mac <MAC>', "the machine's hardware address", macAddress, defaultMac);
}

interface Play<Result> {
  /** What is played, such as "iMac18,3". */
  machine: string;
  probe(options: ProbeOptions, onStep: ((step: ProbeStep) => void) | undefined): Promise<Result>;
  /** The lines that follow a boot that went well. */
  conclusion(result: Result): string[];
}

export async function playAndPrint<Result extends ProbeVerdict>(flags: ProbeFlags, play: Play<Result>): Promise<void> {
  const options = optionsFrom(flags);
  if (!flags.json) printLines(`Playing ${play.machine} (${options.mac}) against ${options.server}:${options.dhcpPort}`);
  const result = await play.probe(options, flags.json ? undefined : printStep);
  if (flags.json) printJson(result);
  if (!result.ok) throw new Failure(result.error ?? 'The boot failed.');
  if (!flags.json) printLines(...play.conclusion(result));
}

function optionsFrom(flags: ProbeFlags): ProbeOptions {
  const link = flags.interface === undefined ? undefined : linkNamed(flags.interface);
  const server = flags.server?.address ?? (link ? BROADCAST_ADDRESS : '127.0.0.1');
  const dhcpPort =
    flags.server?.port ?? flags.dhcpPort ?? BOOT_PORTS[server.startsWith('127.') ? 'loopback' : 'standard'].dhcp;
  // A boot reply cannot name a TFTP port, so it is guessed from the DHCP port.
  const tftpPort = flags.tftpPort ?? BOOT_PORTS[dhcpPort === BOOT_PORTS.standard.dhcp ? 'standard' : 'loopback'].tftp;
  return {
    server,
    dhcpPort,
    tftpPort,
    device: link && { name: link.name, address: link.addresses[0].address },
    mac: flags.mac,
    timeoutMs: flags.timeout * 1000,
  };
}

function printStep({ ok, step, summary, milliseconds }: ProbeStep): void {
  printLines(
    `  ${ok ? 'ok  ' : 'FAIL'}  ${step.toUpperCase().padEnd(6)}  ${`${Math.round(milliseconds)} ms`.padStart(8)}  ${summary}`,
  );
}

function serverAddress(text: string): ProbeFlags['server'] {
  const [host = '', port, extra] = text.split(':');
  const address = host === 'localhost' ? '127.0.0.1' : host;
  if (parseIpv4(address) === undefined || extra !== undefined) {
    throw new InvalidArgumentError('Give an IPv4 address, with a port if need be: 192.0.2.10 or 127.0.0.1:6767.');
  }
  return { address, port: port === undefined ? undefined : portNumber(port) };
}
