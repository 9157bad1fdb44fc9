import { type Holder, isSameClient, type Lease, type LeaseWrite } from './lease.ts';

/** Addresses that one server keeps a lease or an offer for. Beyond it, pools only reuse addresses. */
export const MAX_ADDRESSES = 500_000;

export interface Offer extends Holder {
  address: string;
  networkId: string;
  until: number;
  /** False while the conflict check has yet to clear the address. */
  cleared: boolean;
}

export interface Slot {
  lease: Lease | undefined;
  offer: Offer | undefined;
  /** Set by the pool that has the address in its queue. */
  watcher: { reconsider(address: string): void } | undefined;
}

/** Finds a client's lease or offer with two look-ups, however many identifiers share its hardware address. */
class HolderIndex<Item extends Holder & { networkId: string }> {
  private readonly networks = new Map<string, Record<'byKey' | 'byMac', Map<string, Item>>>();

  constructor(private readonly outranks: (item: Item, other: Item) => boolean) {}

  find(networkId: string, client: Holder): Item | undefined {
    const items = this.networks.get(networkId);
    const item = items?.byKey.get(client.clientKey) ?? items?.byMac.get(client.mac);
    return item && isSameClient(item, client) ? item : undefined;
  }

  add(item: Item): void {
    let items = this.networks.get(item.networkId);
    if (!items) this.networks.set(item.networkId, (items = { byKey: new Map(), byMac: new Map() }));
    this.file(item, items.byMac, item.mac);
    if (item.clientKey) this.file(item, items.byKey, item.clientKey);
  }

  remove(item: Item | undefined): void {
    const items = item && this.networks.get(item.networkId);
    if (!items) return;
    if (items.byMac.get(item.mac) === item) items.byMac.delete(item.mac);
    if (items.byKey.get(item.clientKey) === item) items.byKey.delete(item.clientKey);
  }

  private file(item: Item, under: Map<string, Item>, key: string): void {
    const other = under.get(key);
    if (!other || this.outranks(item, other)) under.set(key, item);
  }
}

const outranks = (lease: Lease, other: Lease): boolean =>
  lease.state === other.state ? lease.updatedAt >= other.updatedAt : lease.state === 'active';

/** What each address is leased and offered to. It keeps the books and makes no decision. */
export class LeaseTable {
  private readonly slots = new Map<string, Slot>();
  private readonly leases = new HolderIndex<Lease>(outranks);
  private readonly offers = new HolderIndex<Offer>(() => true);

  constructor(private readonly capacity = MAX_ADDRESSES) {}

  hasRoomFor(address: string): boolean {
    return this.slots.size < this.capacity || this.slots.has(address);
  }

  at(address: string): Readonly<Slot> | undefined {
    return this.slots.get(address);
  }

  all(): Iterable<Readonly<Slot>> {
    return this.slots.values();
  }

  /** Its current lease, or else its last. */
  leaseOf(networkId: string, client: Holder): Lease | undefined {
    return this.leases.find(networkId, client);
  }

  offerTo(networkId: string, client: Holder): Offer | undefined {
    return this.offers.find(networkId, client);
  }

  watch(address: string, watcher: Slot['watcher']): void {
    this.slot(address).watcher = watcher;
  }

  setOffer(address: string, offer: Offer | undefined): void {
    const slot = this.slot(address);
    this.offers.remove(slot.offer);
    slot.offer = offer;
    if (offer) this.offers.add(offer);
    slot.watcher?.reconsider(address);
  }

  /** Takes a lease as it is, such as one that was stored. It ends any offer of the address. */
  put(lease: Lease): void {
    const slot = this.slot(lease.address);
    this.leases.remove(slot.lease);
    slot.lease = lease;
    if (lease.state === 'active' || lease.state === 'released') this.leases.add(lease);
    this.setOffer(lease.address, undefined);
  }

  /** Makes a change of our own, and gives what has to be stored. */
  write(fields: Omit<Lease, 'updatedAt'>, now: number): LeaseWrite {
    const { address, networkId, clientKey, mac, hostName, state, expiresAt } = fields;
    const replaces = this.slots.get(address)?.lease?.updatedAt ?? null;
    const updatedAt = Math.max(now, (replaces ?? 0) + 1);
    const lease = { address, networkId, clientKey, mac, hostName, state, expiresAt, updatedAt, replaces };
    this.put(lease);
    return lease;
  }

  forgetAllBut(networkIds: ReadonlySet<string>): void {
    for (const [address, { lease, offer, watcher }] of this.slots) {
      if (networkIds.has((offer ?? lease)?.networkId ?? '')) continue;
      this.leases.remove(lease);
      this.offers.remove(offer);
      this.slots.delete(address);
      watcher?.reconsider(address);
    }
  }

  private slot(address: string): Slot {
    let slot = this.slots.get(address);
    if (!slot) this.slots.set(address, (slot = { lease: undefined, offer: undefined, watcher: undefined }));
    return slot;
  }
}
