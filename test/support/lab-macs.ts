// Ways to play Macs in a lab.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Flood } from './agents/flood.ts';
import { withAgent } from './lab-agent.ts';
import { type Host, succeed } from './lab-host.ts';
import { CLIENT, type Lab, LAB_SOURCES, SERVER } from './lab.ts';

const MODEL = 'iMac14,2';
/** Nothing is sent twice, so an answer gets long enough for a busy machine. */
const ANSWER_MS = 20_000;
/** A test of silence needs other evidence too, such as a counter or an event, as it cannot wait for ever. */
const SILENCE_MS = 1000;

interface GoImage {
  index: number;
  kind: number;
  install: boolean;
  name?: string;
}

export interface GoResult {
  server: string;
  listBytes: number;
  images: GoImage[];
  default: GoImage | null;
  remembered: GoImage | null;
  selected: GoImage | null;
  file: string;
  siaddr: string;
  rootPath: string;
  failed: boolean;
  listsPerSecond?: number;
  error?: string;
}

/** The client's own flags. It broadcasts on lan0 unless it is given a `server`. */
interface GoFlags {
  server?: string;
  mac?: string;
  arch?: 'i386' | 'ppc';
  model?: string;
  select?: number | 'none';
  'reply-port'?: number;
  timeout?: string;
  bench?: number;
}

/** For a request that must get no answer. */
export const BRIEFLY = { timeout: `${SILENCE_MS}ms` };
export const NO_REPLY = /^no BSDP reply: .*timeout$/;

let macsMade = 0;

/** An address that the server has not seen, and so has no history or selection for. */
export const newMac = () => `02:00:00:00:01:${(macsMade++).toString(16).padStart(2, '0')}`;

/** Builds the independent BSDP client, once for each lab. */
async function goProgram(folder: string) {
  const program = join(folder, 'bsdp-probe');
  if (existsSync(program)) return program;
  const env = { CGO_ENABLED: '0', GO111MODULE: 'off', GOPATH: '/usr/share/gocode' };
  await succeed(['go', 'build', '-o', program, join(LAB_SOURCES, 'bsdp-probe/main.go')], { env, timeout: 170_000 });
  return program;
}

/** LIST and SELECT by the Go client. */
export async function goClient(host: Host, flags: GoFlags = {}) {
  const usual = { mac: newMac(), model: MODEL, timeout: `${ANSWER_MS}ms`, ...(!flags.server && { iface: 'lan0' }) };
  const all = { ...usual, ...flags };
  const args = Object.entries(all).map(([name, value]) => `-${name}=${value}`);
  const { stdout, stderr } = await host.run([await goProgram(host.folder), ...args]);
  if (!stdout) throw new Error(`The Go client printed no result:\n${stderr}`);
  return { ...(JSON.parse(stdout) as GoResult), mac: all.mac };
}

/** The firmware's DISCOVER. Gives the OFFER, or null. */
export function discover(host: Host, mac: string, { briefly = false } = {}) {
  const waitMs = briefly ? SILENCE_MS : ANSWER_MS;
  return withAgent(host, 'firmware', (call) => call('discover', { mac, model: MODEL, address: '0.0.0.0' }, waitMs));
}

/** A SELECT that names a server which is not there. Gives the answer, or null. */
export function selectFrom(host: Host, mac: { mac: string; address: string }, absentServer: string) {
  return withAgent(host, 'firmware', (call) => call('select', { ...mac, model: MODEL }, absentServer, SILENCE_MS));
}

/** Up to 1000 Macs on `cli`, each with its own address. */
export async function flood(lab: Lab, plan: Pick<Flood, 'macs' | 'rounds' | 'roundMs'>) {
  // Routed, not on the link: all namespaces share the kernel's neighbour table, and these would fill it.
  await lab.cli.ip('route replace local 10.79.0.0/22 dev lo');
  await lab.srv.ip(`route replace 10.79.0.0/22 via ${CLIENT}`);
  return withAgent(lab.cli, 'flood', (call) => call('flood', { server: SERVER, firstAddress: '10.79.0.1', ...plan }));
}
