import { NO_ADDRESS, requireIpv4 } from '../ipv4.ts';
import { type AddressRange, hostsOf, inRange, parseCidr } from '../subnet.ts';
import { keptBackIn, WaitingList } from './kept-back.ts';
import type { LeaseTable } from './lease-table.ts';
import { freeAt, graceMsFor, type Holder, isInForce, isSameClient } from './lease.ts';
import { Pool } from './pool.ts';

const MAX_RELAYS = 64;

export interface Subnet {
  id: string;
  cidr: string;
  /** Null when only reservations are served. */
  pool: { first: string; last: string } | null;
  /** How far into the pool to begin, from 0 up to 1. Servers that share a pool begin apart, so that their offers differ. */
  poolStart?: number;
  leaseSeconds: number;
  /** Never given to anyone: the router's and our own. */
  forbidden: readonly string[];
  /** Given only as a reservation, such as a name server's. */
  avoided: readonly string[];
}

export interface Reservation {
  address: string;
  /** Every port of the machine. */
  macs: readonly string[];
}

export interface Reservations {
  of(mac: string): Reservation | undefined;
  has(address: string): boolean;
  /** Whether it is no stranger. With this, the end of each pool is kept from a flood of strangers. */
  knows?(mac: string): boolean;
}

/** Says which addresses of one subnet a client may have. */
export class Allocator {
  private hosts!: AddressRange;
  private range: AddressRange | undefined;
  private pool: Pool | undefined;
  private keptBack: { pool: Pool; waiting: WaitingList } | undefined;
  private readonly relays = new Set<string>();

  constructor(
    public subnet: Subnet,
    private readonly table: LeaseTable,
    private readonly reservations: Reservations,
  ) {
    this.configure(subnet);
  }

  /** Also to be called when reservations have changed. */
  configure(subnet: Subnet): void {
    const all = parseCidr(subnet.cidr);
    if (!all) throw new RangeError(`The subnet is "${subnet.cidr}"; expected a form such as 192.0.2.0/24`);
    this.subnet = subnet;
    this.hosts = hostsOf(all);
    if (!subnet.pool) return void (this.range = this.pool = this.keptBack = undefined);
    const first = Math.max(requireIpv4(subnet.pool.first, "The pool's start"), this.hosts.first);
    const last = Math.min(requireIpv4(subnet.pool.last, "The pool's end"), this.hosts.last);
    const { range, graceMs, table } = this;
    const { poolStart = 0 } = subnet;
    const same = range?.first === first && range.last === last;
    if (same && this.pool?.graceMs === graceMs && this.pool.start === poolStart) return this.barsChanged();
    this.range = { first, last };
    const kept = this.reservations.knows ? keptBackIn(this.range) : 0;
    this.pool = new Pool({ first, last: last - kept }, graceMs, table, poolStart);
    const end = { first: last - kept + 1, last };
    this.keptBack =
      kept > 0
        ? { pool: new Pool(end, graceMs, table, poolStart, true), waiting: new WaitingList(2 * kept) }
        : undefined;
  }

  /** Only the most recent are remembered, so made-up relay addresses cannot bar a pool. */
  noteRelay(giaddr: string): void {
    if (giaddr === NO_ADDRESS || this.relays.has(giaddr)) return;
    this.relays.add(giaddr);
    if (this.relays.size <= MAX_RELAYS) return;
    this.relays.delete(this.relays.values().next().value ?? giaddr);
    this.barsChanged();
  }

  isHost(address: string): boolean {
    return inRange(this.hosts, address);
  }

  inPool(address: string): boolean {
    return this.range !== undefined && inRange(this.range, address);
  }

  reservationOf({ mac }: Holder): Reservation | undefined {
    const reservation = this.reservations.of(mac);
    if (!reservation || !this.isHost(reservation.address)) return undefined;
    return this.subnet.forbidden.includes(reservation.address) ? undefined : reservation;
  }

  /** The client's reservation, unless the address has yet to be given up by someone else. */
  reservedFor(client: Holder, now: number): string | undefined {
    const reservation = this.reservationOf(client);
    if (!reservation) return undefined;
    const { address, macs } = reservation;
    const { lease } = this.table.at(address) ?? {};
    if (!lease || freeAt(lease, this.graceMs) <= now) return this.relays.has(address) ? undefined : address;
    if (lease.state !== 'active' || !macs.includes(lease.mac)) return undefined;
    // Firmware tries one port after another, but a running system would end up with the address on two.
    const handedOver = lease.clientKey === '' || client.clientKey === '' || !isInForce(lease, now);
    return lease.mac === client.mac || handedOver ? address : undefined;
  }

  /** Whether the client may have this address from the pool. */
  mayLease(address: string, client: Holder, now: number): boolean {
    if (!this.inPool(address) || !this.table.hasRoomFor(address)) return false;
    const { lease, offer } = this.table.at(address) ?? {};
    const own = lease?.state === 'active' && isSameClient(lease, client);
    // Anyone can claim to be a relay, so that alone takes no address away from its holder.
    if (this.isBarred(address) || (this.relays.has(address) && !(own && isInForce(lease, now)))) return false;
    if (offer && offer.until > now && !isSameClient(offer, client)) return false;
    return own || freeAt(lease, this.graceMs) <= now;
  }

  /** The address that the client asks for, unless that is kept back from it. */
  wishOf({ mac, requested }: Holder & { requested: string | undefined }): string | undefined {
    const isKept = requested !== undefined && this.keptBack && inRange(this.keptBack.pool.range, requested);
    return isKept && !this.reservations.knows?.(mac) ? undefined : requested;
  }

  nextFree({ mac }: Holder, now: number): string | undefined {
    const isBarred = (address: string): boolean => this.isBarred(address) || this.relays.has(address);
    const address = this.pool?.next(now, isBarred);
    if (address !== undefined || !this.keptBack) return address;
    const { pool, waiting } = this.keptBack;
    return this.reservations.knows?.(mac) || waiting.hasWaited(mac, now) ? pool.next(now, isBarred) : undefined;
  }

  private barsChanged(): void {
    this.pool?.barsChanged();
    this.keptBack?.pool.barsChanged();
  }

  private get graceMs(): number {
    return graceMsFor(this.subnet.leaseSeconds);
  }

  private isBarred(address: string): boolean {
    const { forbidden, avoided } = this.subnet;
    return this.reservations.has(address) || forbidden.includes(address) || avoided.includes(address);
  }
}
