import { createSocket, type Socket } from 'node:dgram';
import { type DhcpPacket, MessageType, messageTypeOf, NO_ADDRESS, parseCidr } from '@bootline/dhcp';
import type { OutsideWord } from '@bootline/policy';
import { inOtherByteOrder, type PxeRequest } from '@bootline/pxe';
import { LRUCache } from 'lru-cache';
import { SYSTEM_START_MS } from '../dhcp/address-notes.ts';
import type { BootTracker } from '../dhcp/boot-tracker.ts';
import type { AddressRequest } from '../leases/address-service.ts';
import { PARKED, type Parked } from '../outside/outside.ts';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { PybootdConfig } from './config.ts';

const MAX_REMEMBERED = 20_000;
const REFUSAL_KEY = 'system refused';

export type AddressTerms = Pick<AddressRequest, 'hostName' | 'subnet' | 'onLease'>;

interface Asking {
  packet: DhcpPacket;
  place: Place;
  now: number;
  resume: () => void;
}

/** pybootd gives an address only to the machines that it lets in, and tells its listeners of each. */
export class DhcpGate {
  /** By MAC address: a system's requests hold neither its UUID, nor at first the address that its firmware had. */
  private readonly seen = new LRUCache<string, { uuid: string | undefined; address: string }>({ max: MAX_REMEMBERED });
  private socket: Socket | undefined;

  constructor(
    private readonly context: WorkerContext,
    private readonly config: PybootdConfig,
    private readonly tracker: BootTracker,
  ) {}

  /** The word on a request that is not from boot firmware. Giving an address back needs none. */
  wordForSystem({ packet, now, resume }: Asking): OutsideWord | Parked | undefined {
    const type = messageTypeOf(packet);
    if (type === MessageType.Release || type === MessageType.Decline) return undefined;
    const { chaddr: mac, ciaddr } = packet;
    const lease = this.context.addresses.leaseAt(ciaddr);
    const leased = lease?.state === 'active' && lease.mac === mac;
    const address = leased ? ciaddr : (this.seen.get(mac)?.address ?? null);
    const asker = { mac, firmware: 'unknown', address, leased, system: true, watched: false } as const;
    const word = this.context.outside?.wordOrPark(asker, resume);
    if (word !== PARKED && word?.closed) this.noteRefusal(packet, word, now);
    return word;
  }

  termsFor({ packet, place }: Asking, word: OutsideWord | undefined, pxe?: PxeRequest): AddressTerms {
    const { mask } = this.config;
    const mac = packet.chaddr;
    const byPxe = pxe !== undefined && pxe.step !== 'bootp';
    return {
      hostName: word?.told?.hostName,
      subnet: mask?.cidr === place.network.cidr ? parseCidr(mask.told) : undefined,
      onLease: (change, address) => {
        const uuid = byPxe ? pxe.uuid && inOtherByteOrder(pxe.uuid) : this.seen.get(mac)?.uuid;
        this.seen.set(mac, { uuid, address });
        if (change === 'bound') this.noteRecovery(mac, address);
        const notice = change === 'released' ? 'RELEASE' : byPxe ? 'BOOT' : 'LEASE';
        this.notify([notice, uuid, mac, address].filter(Boolean).join().toUpperCase());
      },
    };
  }

  /** A system that gets no address ends the boot that started it. Without such a boot, it is only counted. */
  private noteRefusal({ chaddr: mac, ciaddr }: DhcpPacket, word: OutsideWord, now: number): void {
    const { drops, journal } = this.context;
    if (word.kind === 'images') return;
    const why = `${word.service} ${word.why}`;
    drops.add('pybootd-refused', `${mac} got no address: ${why}.`);
    const boot = this.tracker.latest(mac);
    if (!boot || boot.refused || ciaddr !== NO_ADDRESS || now - boot.lastAt > SYSTEM_START_MS) return;
    const code = word.kind === 'refused' || word.kind === 'nothing' ? 'not-entitled' : word.kind;
    const detail = { type: 'address', client: boot.client, outcome: 'refused', refusal: { code, why } } as const;
    this.tracker.record(boot, now, () => journal.note(boot.id, REFUSAL_KEY, now, () => detail));
  }

  /** The service is back, so that refusal was not the end of its boot. */
  private noteRecovery(mac: string, address: string): void {
    const { journal } = this.context;
    const boot = this.tracker.latest(mac);
    if (!boot || !journal.find(boot.id, REFUSAL_KEY)) return;
    const client = { ...boot.client, address };
    journal.note(boot.id, 'system bound', Date.now(), () => ({ type: 'address', client, outcome: 'bound' }));
  }

  private notify(text: string): void {
    const failed = (error: Error | null): void => {
      if (error) this.context.drops.add('notify-failed', `A pybootd notification was not sent: ${error.message}`);
    };
    for (const { host, port } of this.config.notify) {
      this.socket ??= createSocket('udp4').on('error', failed).unref();
      this.socket.send(text, port, host, failed);
    }
  }
}
