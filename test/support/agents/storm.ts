// A building that starts at once, played from one host behind a DHCP relay. Every machine has its own lease and sockets.
import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeList, encodeSelect, readBsdpReply } from '@bootline/bsdp';
import { exchange } from '@bootline/bsdp/internal';
import { addressOption, CLIENT_PORT, decodeDhcp, type DhcpOption, type DhcpPacket, encodeDhcp } from '@bootline/dhcp';
import { MessageType, messageTypeOf, Option, requestFrom, SERVER_PORT } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import { fetchBootFiles } from '../../../libs/probe/src/boot-files.ts';
import { fetchUrl, urlOfOffer } from '../../../libs/probe/src/pxe/fetch.ts';
import { encodeQuestion } from '../../../libs/probe/src/pxe/packets.ts';
import { PlayedIpxe } from '../../../libs/probe/src/pxe/played-ipxe.ts';
import type { PxeSettings } from '../../../libs/probe/src/pxe/types.ts';
import { readRootImage } from '../../../libs/probe/src/root-image.ts';
import { StepLog } from '../../../libs/probe/src/steps.ts';
import { readOverTftp } from '../../../libs/probe/src/transports.ts';

export interface Storm {
  server: string;
  relay: string;
  /** Machines are numbered from here, so that a second storm can bring new ones. */
  first: number;
  machines: number;
  /** From one machine's start to the next. Without it, all start in the same instant. */
  apartMs?: number;
  /** A Mac also reads all of its root image. */
  whole?: boolean;
}

export interface Played {
  kind: 'mac' | 'pc';
  mac: string;
  address: string;
  /** Its serial number if it is a PC, the name of a file that it asks for, and the text that it logs. */
  mark: string;
  /** When its first boot request left, and when its last file had come. */
  askedAt: number;
  servedAt: number;
  /** The SHA-256 of each file that it read whole. */
  digests: string[];
}

const ONE_MAC_IN = 5;
const TIMEOUT_MS = 40_000;
const SYSLOG_PORT = 514;

type Lease = (mac: string, options: DhcpOption[]) => Promise<DhcpPacket>;

/** DISCOVER and REQUEST, each sent once: a packet that is lost fails the storm. */
function leasesThrough(socket: Socket, { server, relay }: Storm): Lease {
  const waiting = new Map<string, (reply: DhcpPacket) => void>();
  socket.on('message', (bytes) => {
    const decoded = decodeDhcp(bytes);
    if (decoded.ok) waiting.get(decoded.packet.chaddr)?.(decoded.packet);
  });
  return async (mac, options) => {
    const xid = randomInt(2 ** 32);
    const ask = (type: number, ...more: DhcpOption[]) =>
      new Promise<DhcpPacket>((resolve, reject) => {
        setTimeout(() => reject(new Error(`${mac} got no DHCP answer`)), TIMEOUT_MS).unref();
        waiting.set(mac, resolve);
        const all = [{ code: Option.MessageType, data: Buffer.of(type) }, ...options, ...more];
        socket.send(encodeDhcp(requestFrom(mac, { xid, giaddr: relay, options: all })), SERVER_PORT, server);
      });
    const { yiaddr } = await ask(MessageType.Discover);
    const chosen = [addressOption(Option.RequestedAddress, yiaddr), addressOption(Option.ServerIdentifier, server)];
    const ack = await ask(MessageType.Request, ...chosen);
    if (messageTypeOf(ack) !== MessageType.Ack) throw new Error(`${mac} was refused ${yiaddr}`);
    return ack;
  };
}

const settingsOf = (server: string, mac: string, address = '') => ({
  ...{ server, mac, dhcpPort: SERVER_PORT, tftpPort: 69, timeoutMs: TIMEOUT_MS },
  device: { name: 'lan0', address },
});

/** A request that carries no grant, so that only its sender's address can tell whose it is. */
const askForMark = (settings: ReturnType<typeof settingsOf>, file: string) =>
  readOverTftp({ host: settings.server, port: settings.tftpPort, file }, settings, () => undefined);

const digestsOf = (steps: { sha256?: string }[]) => steps.flatMap(({ sha256 }) => sha256 ?? []);

async function playPc({ server }: Storm, lease: Lease, mac: string, mark: string) {
  const uuid = `00112233-4455-6677-8899-${mac.replaceAll(':', '')}`;
  const pc = { firmware: 'uefi-x64', uuid, vendor: 'Acme', model: 'Storm', serial: mark } as const;
  const round = async (asker: 'firmware' | 'ipxe') => {
    const decoded = decodeDhcp(encodeQuestion({ ...settingsOf(server, mac), ...pc }, { asker, xid: 0 }));
    // The probe's own user class would make this a test boot, which takes no lease.
    const ours: number[] = [Option.MessageType, Option.UserClass];
    const options = decoded.ok ? decoded.packet.options.filter(({ code }) => !ours.includes(code)) : [];
    const { yiaddr, siaddr, file } = await lease(mac, options);
    return { serverId: server, tftpAddress: siaddr, file, address: yiaddr, asksAgain: false };
  };
  const askedAt = Date.now();
  const offer = await round('firmware');
  const settings = { ...settingsOf(server, mac, offer.address), ...pc };
  const log = new StepLog('dhcp');
  log.pass((await fetchUrl(urlOfOffer(offer), settings)).report);
  await askForMark(settings, mark);
  const findings = { outcome: null, menu: [], image: null, cmdline: null };
  const { outcome, summary } = await new PlayedIpxe(await round('ipxe'), settings, log, findings).play();
  if (outcome !== 'kernel') throw new Error(`${mac}: ${summary}`);
  return { address: offer.address, askedAt, digests: digestsOf(log.steps) };
}

async function playMac({ server, whole }: Storm, lease: Lease, mac: string, mark: string) {
  const { yiaddr: address } = await lease(mac, []);
  const settings = { ...settingsOf(server, mac, address), model: 'iMac14,2', architecture: 'i386' } as const;
  const client = { ...settings, address, xid: randomInt(2 ** 32) };
  const socket = await bindUdp({ address, port: CLIENT_PORT });
  const ask = async (name: 'list' | 'select', request: Buffer) => {
    const read = (bytes: Buffer) => {
      const reading = readBsdpReply(bytes, client);
      return reading.ok && reading.reply.type === name ? reading.reply : undefined;
    };
    const question = { machine: 'Mac', name, request, read, lingerMs: 0, fixForSilence: '' } as const;
    return (await exchange(socket, settings, question))[0];
  };
  const askedAt = Date.now();
  await ask('list', encodeList(client));
  const reply = await ask('select', encodeSelect(client, server));
  socket.close();
  const log = new StepLog('tftp');
  await fetchBootFiles(reply, settings, log);
  await askForMark(settings, mark);
  await readRootImage(reply.rootPath, settings);
  if (whole) log.pass((await fetchUrl(new URL(reply.rootPath!), settings as PxeSettings)).report);
  return { address, askedAt, digests: digestsOf(log.steps) };
}

async function play(plan: Storm, lease: Lease, number: number): Promise<Played> {
  const tail = number.toString(16).padStart(4, '0');
  const [mac, mark] = [`02:57:00:00:${tail.slice(0, 2)}:${tail.slice(2)}`, `mark-${tail}`];
  const kind = number % ONE_MAC_IN === 0 ? 'mac' : 'pc';
  if (plan.apartMs) await sleep((number - plan.first) * plan.apartMs);
  const { address, askedAt, digests } = await (kind === 'mac' ? playMac : playPc)(plan, lease, mac, mark);
  const servedAt = Date.now();
  const socket = await bindUdp({ address, port: 0 });
  await new Promise((resolve) => socket.send(`<14>init: ${mark}`, SYSLOG_PORT, plan.server, resolve));
  socket.close();
  return { kind, mac, address, mark, askedAt, servedAt, digests };
}

export async function storm(plan: Storm): Promise<Played[]> {
  const socket = await bindUdp({ address: plan.relay, port: SERVER_PORT, receiveBuffer: 8 * 1024 * 1024 });
  const lease = leasesThrough(socket, plan);
  const machines = Array.from({ length: plan.machines }, (_, index) => play(plan, lease, plan.first + index));
  return Promise.all(machines).finally(() => socket.close());
}

export interface Cycle extends Storm {
  boots: number;
  perSecond: number;
}

/** The same machines boot in turn, again and again. Gives each one's number of whole boots, and what went wrong. */
export async function cycle(plan: Cycle) {
  const socket = await bindUdp({ address: plan.relay, port: SERVER_PORT, receiveBuffer: 8 * 1024 * 1024 });
  const lease = leasesThrough(socket, plan);
  const booted: Record<string, number> = {};
  const failures: string[] = [];
  const running = new Set<Promise<unknown>>();
  async function boot(number: number) {
    const { mac, kind } = await play(plan, lease, number);
    // Without its system's own round, a PC that keeps starting is a loop, which the history only counts.
    if (kind === 'pc') await lease(mac, []);
    booted[mac] = (booted[mac] ?? 0) + 1;
  }
  const startedAt = performance.now();
  for (let count = 0; count < plan.boots; count++) {
    await sleep(Math.max(0, startedAt + (count * 1000) / plan.perSecond - performance.now()));
    const booting = boot(plan.first + (count % plan.machines))
      .catch((error: Error) => failures.push(error.message))
      .finally(() => running.delete(booting));
    running.add(booting);
  }
  await Promise.all(running);
  socket.close();
  const { user, system } = process.cpuUsage();
  return { booted, failures, seconds: (performance.now() - startedAt) / 1000, cpuSeconds: (user + system) / 1e6 };
}
