// RFC 2131 section 4.3, with no I/O: a message and the time go in; an answer and the leases to store come out.
import { NO_ADDRESS } from '../ipv4.ts';
import { Allocator, type Reservations, type Subnet } from './allocator.ts';
import type { DhcpRequest } from './request.ts';
import { expiryAfterAdvance, expiryAfterSetback } from './clock-step.ts';
import { LeaseTable } from './lease-table.ts';
import { isInForce, isSameClient, type Lease, type LeaseWrite } from './lease.ts';
import { unstoredTerm } from './unstored-term.ts';

/** Long enough for a PXE ROM that collects offers through all of its retries. */
export const OFFER_HOLD_MS = 60_000;
/** By then the lease that a sibling gave has been adopted. */
const SIBLING_HOLD_MS = 5000;
export const DECLINE_HOLD_MS = 600_000;

/** `leaseSeconds` is given when the term is not the subnet's own. */
export type Answer =
  { kind: 'offer' | 'ack' | 'inform'; address: string; leaseSeconds?: number } | { kind: 'nak'; message: string };

export type Silence =
  'exhausted' | 'no-reservation' | 'other-server' | 'no-record' | 'no-address' | 'released' | 'declined' | 'store-away';

/** An `ack` may leave only once its `writes` are durable. */
export type Step = { writes?: LeaseWrite[] } & (
  | Answer
  /** Find out whether the address is in use, call `clear` or `setAside`, and give the message again. */
  | { kind: 'check'; address: string }
  | { kind: 'silent'; reason: Silence }
);

export interface Circumstances {
  networkId: string;
  now: number;
  /** Every address that names this server in option 54. */
  serverIds: readonly string[];
  /** Those of the other servers that share this one's store of leases. */
  siblingIds?: readonly string[];
  checkConflicts: boolean;
}

const silent = (reason: Silence, writes?: LeaseWrite[]): Step => ({ kind: 'silent', reason, writes });
const nak = (message: string): Step => ({ kind: 'nak', message });

export class DhcpServer {
  private allocators = new Map<string, Allocator>();
  private readonly table: LeaseTable;

  constructor(
    private readonly reservations: Reservations,
    maxAddresses?: number,
  ) {
    this.table = new LeaseTable(maxAddresses);
  }

  /** Call at the start, and after any change to subnets or reservations. A subnet that is gone loses its leases. */
  configure(subnets: readonly Subnet[]): void {
    const earlier = this.allocators;
    this.allocators = new Map();
    for (const subnet of subnets) {
      const allocator = earlier.get(subnet.id);
      allocator?.configure(subnet);
      this.allocators.set(subnet.id, allocator ?? new Allocator(subnet, this.table, this.reservations));
      earlier.delete(subnet.id);
    }
    if (earlier.size > 0) this.table.forgetAllBut(new Set(this.allocators.keys()));
  }

  leaseAt(address: string): Lease | undefined {
    return this.table.at(address)?.lease;
  }

  /** Takes over a lease from the store, in place of whatever is known of its address. */
  adopt(lease: Lease): void {
    this.table.put(lease);
  }

  /**
   * The clock was set from one time to another. Gives the leases that now run longer, to be stored. One that ends
   * sooner changes in memory only: the new time may be the wrong one, and the store would then give the address away.
   */
  clockStepped(from: number, to: number): LeaseWrite[] {
    const writes: LeaseWrite[] = [];
    for (const { lease, offer } of this.table.all()) {
      const leaseMs = (this.allocators.get(lease?.networkId ?? '')?.subnet.leaseSeconds ?? 0) * 1000;
      const expiresAt = lease && (to > from ? expiryAfterAdvance : expiryAfterSetback)(lease, leaseMs, from, to);
      if (lease && expiresAt !== undefined) {
        if (to > from) writes.push(this.table.write({ ...lease, expiresAt }, to));
        else this.table.put({ ...lease, expiresAt });
      }
      if (offer) this.table.setOffer(offer.address, { ...offer, until: offer.until + to - from });
    }
    return writes;
  }

  /** The conflict check found nobody at this offered address. */
  clear(address: string): void {
    const offer = this.table.at(address)?.offer;
    if (offer) offer.cleared = true;
  }

  /** The conflict check found `mac` at this offered address. */
  setAside(address: string, mac: string, now: number): LeaseWrite[] {
    const offer = this.table.at(address)?.offer;
    return offer ? [this.decline(offer.networkId, address, mac, now)] : [];
  }

  receive(message: DhcpRequest, circumstances: Circumstances): Step {
    const allocator = this.allocators.get(circumstances.networkId);
    if (!allocator) return silent('no-record');
    allocator.noteRelay(message.giaddr);
    const { now, serverIds } = circumstances;
    const forAnother = message.server !== undefined && !serverIds.includes(message.server);
    switch (message.type) {
      case 'bootp':
        if (allocator.isHost(message.ciaddr) && !allocator.reservationOf(message))
          return this.inform(message, allocator);
        return this.discover(message, allocator, circumstances);
      case 'discover':
        return this.discover(message, allocator, circumstances);
      case 'request':
        if (!forAnother) return this.request(message, allocator, now);
        this.withdrawOffer(message, allocator);
        if (circumstances.siblingIds?.includes(message.server ?? '')) this.holdForSibling(message, allocator, now);
        return silent('other-server');
      case 'decline':
      case 'release':
        return forAnother ? silent('other-server') : this.giveUp(message, allocator, now);
      case 'inform':
        return this.inform(message, allocator);
    }
  }

  /**
   * `receive`, for while a store that is shared with other servers cannot be reached. `stored` gives what it was last
   * known to hold. Only reservations and those leases are served, and for no longer than `unstoredTerm` allows.
   */
  receiveUnstored(
    message: DhcpRequest,
    circumstances: Circumstances,
    stored: (address: string) => Lease | undefined,
  ): Step {
    const { networkId, now, serverIds } = circumstances;
    const { type, server, ciaddr, requested } = message;
    const allocator = this.allocators.get(networkId);
    // The lease then runs out by itself, and its client can have it back meanwhile.
    if (type === 'release') return silent('store-away');
    const forAnother = server !== undefined && !serverIds.includes(server);
    if (!allocator || forAnother || type === 'inform' || type === 'decline')
      return this.receive(message, circumstances);
    const informs = type === 'bootp' && allocator.isHost(ciaddr) && !allocator.reservationOf(message);
    if (informs) return this.inform(message, allocator);

    const reserved = allocator.reservedFor(message, now);
    const address = reserved ?? this.table.leaseOf(networkId, message)?.address;
    if (address === undefined && !allocator.subnet.pool) return silent('no-reservation');
    if (address === undefined || !(reserved ?? allocator.mayLease(address, message, now))) return silent('store-away');
    const renewing = ciaddr !== NO_ADDRESS && (server === undefined || requested === undefined);
    // What it asks for may be another node's lease that we have not heard of, and a NAK would leave it with none.
    if (type === 'request' && (renewing ? ciaddr : requested) !== address)
      return reserved ? nak('another address is reserved for this machine') : silent('store-away');

    const leaseSeconds = unstoredTerm({
      client: message,
      stored: stored(address),
      reserved: reserved !== undefined,
      leaseSeconds: allocator.subnet.leaseSeconds,
      now,
    });
    if (leaseSeconds === undefined) return silent('store-away');
    if (type === 'discover') return { kind: 'offer', address, leaseSeconds };
    return Object.assign(this.bind(message, allocator, address, now, leaseSeconds), { leaseSeconds });
  }

  private discover(client: DhcpRequest, allocator: Allocator, { now, checkConflicts }: Circumstances): Step {
    const networkId = allocator.subnet.id;
    const lease = this.table.leaseOf(networkId, client);
    const earlier = this.table.offerTo(networkId, client);
    const reserved = allocator.reservedFor(client, now);
    const address =
      reserved ??
      [lease?.address, earlier?.address, allocator.wishOf(client)].find(
        (wish) => wish !== undefined && allocator.mayLease(wish, client, now),
      ) ??
      allocator.nextFree(client, now);
    if (address === undefined)
      return silent(allocator.subnet.pool || allocator.reservationOf(client) ? 'exhausted' : 'no-reservation');

    const stillCleared = earlier?.address === address && earlier.cleared && earlier.until > now;
    const cleared = !checkConflicts || address === reserved || address === lease?.address || stillCleared;
    if (cleared && client.type === 'bootp') return this.bind(client, allocator, address, now);
    this.withdrawOffer(client, allocator);
    const { clientKey, mac } = client;
    this.table.setOffer(address, { address, networkId, clientKey, mac, cleared, until: now + OFFER_HOLD_MS });
    return { kind: cleared ? 'offer' : 'check', address };
  }

  private request(client: DhcpRequest, allocator: Allocator, now: number): Step {
    const selecting = client.server !== undefined;
    const renewing = client.ciaddr !== NO_ADDRESS && (!selecting || client.requested === undefined);
    const address = renewing ? client.ciaddr : client.requested;
    if (address === undefined) return silent('no-address');

    const reserved = allocator.reservedFor(client, now);
    if (reserved === address) return this.bind(client, allocator, address, now);
    if (reserved !== undefined) return nak('another address is reserved for this machine');

    const { lease: held, offer } = this.table.at(address) ?? {};
    const own = held && (held.state === 'active' || held.state === 'released') && isSameClient(held, client);
    const offered = offer?.cleared && isSameClient(offer, client);
    const allowed = allocator.mayLease(address, client, now);
    if (own || offered) return allowed ? this.bind(client, allocator, address, now) : nak('address not available');
    if (selecting) return nak('address not offered');

    const lease = this.table.leaseOf(allocator.subnet.id, client);
    if (lease && isInForce(lease, now)) return nak('wrong address');
    if (!allocator.isHost(address)) return allocator.subnet.pool ? nak('wrong network') : silent('no-record');
    // It is using a free address of ours, so its lease was lost. Recording it keeps the address from a second client.
    if (renewing && allowed) return this.bind(client, allocator, address, now);
    const ours = allocator.inPool(address) || (held !== undefined && isInForce(held, now));
    if (ours && (renewing || lease)) return nak('address not available');
    // Another server on this wire may know the client, so section 4.3.2 demands silence.
    return silent('no-record');
  }

  private bind(
    client: DhcpRequest,
    allocator: Allocator,
    address: string,
    now: number,
    leaseSeconds = allocator.subnet.leaseSeconds,
  ): Step {
    const networkId = allocator.subnet.id;
    const { clientKey, mac } = client;
    const earlier = this.table.leaseOf(networkId, client);
    const writes: LeaseWrite[] = [];
    if (earlier && earlier.address !== address && isInForce(earlier, now))
      writes.push(this.table.write({ ...earlier, state: 'released', expiresAt: now }, now));
    this.withdrawOffer(client, allocator);
    const hostName = client.hostName ?? earlier?.hostName ?? null;
    const expiresAt = client.type === 'bootp' ? null : now + leaseSeconds * 1000;
    writes.push(this.table.write({ address, networkId, clientKey, mac, hostName, state: 'active', expiresAt }, now));
    return { kind: 'ack', address, writes };
  }

  /** Only the holder is believed, or anyone could empty the pool or free a neighbour's address. */
  private giveUp(client: DhcpRequest, allocator: Allocator, now: number): Step {
    const address = client.type === 'decline' ? (client.requested ?? client.ciaddr) : client.ciaddr;
    const { lease, offer } = this.table.at(address) ?? {};
    const inForce = lease !== undefined && isInForce(lease, now);
    const holds = inForce && isSameClient(lease, client);
    if (client.type === 'release') {
      if (!holds) return silent('no-record');
      return silent('released', [this.table.write({ ...lease, state: 'released', expiresAt: now }, now)]);
    }
    if (!holds && (inForce || !offer || !isSameClient(offer, client))) return silent('no-record');
    return silent('declined', [this.decline(allocator.subnet.id, address, client.mac, now)]);
  }

  private inform(client: DhcpRequest, allocator: Allocator): Step {
    if (!allocator.isHost(client.ciaddr)) return silent('no-address');
    if (!allocator.subnet.pool && !allocator.reservationOf(client)) return silent('no-record');
    return { kind: 'inform', address: client.ciaddr };
  }

  private decline(networkId: string, address: string, mac: string, now: number): LeaseWrite {
    const expiresAt = now + DECLINE_HOLD_MS;
    const nobody = { clientKey: '', hostName: null };
    return this.table.write({ ...nobody, address, networkId, mac, state: 'declined', expiresAt }, now);
  }

  /** Offering the address to the next client would only earn that one a NAK. */
  private holdForSibling(client: DhcpRequest, allocator: Allocator, now: number): void {
    const { requested: address, clientKey, mac } = client;
    if (address === undefined || !allocator.mayLease(address, client, now)) return;
    const networkId = allocator.subnet.id;
    this.table.setOffer(address, { address, networkId, clientKey, mac, cleared: false, until: now + SIBLING_HOLD_MS });
  }

  private withdrawOffer(client: DhcpRequest, allocator: Allocator): void {
    const offer = this.table.offerTo(allocator.subnet.id, client);
    if (offer) this.table.setOffer(offer.address, undefined);
  }
}
