import { BRAKE_WINDOW_MS, type Facts, type IndexedSnapshot } from '@bootline/policy';
import { withLater } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';
import { startOfBoot } from './boot-id.ts';
import { type Claim, hasStarted, isInstalling } from './claim.ts';
import { clock } from './clock.ts';
import { KnownMacs } from './known-macs.ts';
import { ShelteredCache } from './runtime/sheltered-cache.ts';
import { Twins } from './twins.ts';

export const MAX_CLAIMS = 20_000;
/** A machine's earlier boots are over. A few are kept, since one may be running while Startup Disk begins the next. */
export const BOOTS_PER_MAC = 4;
/** How long a boot that has spent a boot-once may still ask for the same image again. */
const RETRY_GRACE_MS = 2 * 60 * 1000;
const CLAIM_LIFE_MS = 30 * 60 * 1000;

/** What every process knows of the running boots, and what follows from it that the snapshot cannot know yet. */
export class Claims {
  readonly known = new KnownMacs();
  /** Hears of each boot that its machine has left behind. */
  onOver: (bootId: string) => void = () => undefined;
  private readonly byBoot = new ShelteredCache<Claim>(MAX_CLAIMS, ({ client }) => this.known.has(client?.mac));
  private readonly byAddress = new ShelteredCache<Claim>(MAX_CLAIMS, ({ bootId }) =>
    this.known.has(this.of(bootId)?.client?.mac),
  );
  /** By MAC address: its latest boots, oldest first. */
  private readonly bootsOf = new ShelteredCache<string[]>(MAX_CLAIMS, (_boots, mac) => this.known.has(mac));
  private readonly twins = new Twins(2 * MAX_CLAIMS);
  /** By MAC address: the last boot that started its `given` image, as it was then. Later boots do not push it out. */
  private readonly starts = new LRUCache<string, Claim>({ max: MAX_CLAIMS });

  /** Those of them that are not recorded yet, by boot. */
  private readonly unrecorded = new LRUCache<string, Claim>({ max: MAX_CLAIMS });
  private readonly leases = new LRUCache<string, Claim>({ max: MAX_CLAIMS });
  /** By MAC address: when it was last told to start an installer. */
  private readonly installs = new LRUCache<string, number>({ max: MAX_CLAIMS });

  constructor(claims: Iterable<Claim> = []) {
    for (const claim of claims) this.add(claim);
  }

  add(claim: Claim): void {
    if (claim.booted) return claim.booted.forEach((mac) => this.known.noteBoot(mac));
    if (claim.began) return this.twins.add(claim, claim.began);
    const firstId = this.twins.firstIdOf(claim.bootId);
    if (firstId !== claim.bootId) claim = { ...claim, bootId: firstId };
    if (claim.leasedTo) return void this.leases.set(claim.address, claim);
    const earlier = claim.afresh ? undefined : this.byBoot.get(claim.bootId);
    const newest = earlier && !clock.isInOrder(earlier.at, claim.at) ? earlier : claim;
    const merged: Claim = {
      ...newest,
      pastFirmware: claim.pastFirmware ?? earlier?.pastFirmware,
      client: claim.client ? withLater(earlier?.client, claim.client) : earlier?.client,
      tree: claim.tree ?? earlier?.tree,
      plain: claim.plain ?? earlier?.plain,
      given: claim.given === undefined ? earlier?.given : claim.given,
      received: claim.received ? { ...earlier?.received, ...claim.received } : earlier?.received,
      receivedAt: claim.receivedAt ?? earlier?.receivedAt,
      needsRoot: claim.needsRoot ?? earlier?.needsRoot,
      afresh: undefined,
      calledHome: claim.calledHome ?? earlier?.calledHome,
      recorded: claim.recorded ?? earlier?.recorded,
    };
    this.byBoot.set(claim.bootId, merged);
    if (merged.client && !merged.client.test) {
      if (!earlier?.client) this.noteBootOf(merged.client.mac, claim.bootId);
      if (Object.values(claim.received ?? {}).some((part) => part !== 'loader')) this.known.noteBoot(merged.client.mac);
    }
    if (merged.client && isInstalling(merged) && !(earlier && isInstalling(earlier)))
      this.installs.set(merged.client.mac, claim.at);
    if (merged.client && hasStarted(merged) && !(earlier && hasStarted(earlier))) {
      // A new worker is told of boots in the order of their last use, which is not that of their starts.
      const last = this.starts.peek(merged.client.mac);
      if (!last || clock.isInOrder(last.at, merged.at)) this.starts.set(merged.client.mac, merged);
      this.unrecorded.set(claim.bootId, merged);
    }
    if (merged.recorded) this.unrecorded.delete(claim.bootId);
    const start = claim.recorded && merged.client && this.starts.get(merged.client.mac);
    if (start?.client && start.bootId === claim.bootId) this.starts.set(start.client.mac, { ...start, recorded: true });
    if (clock.isInOrder(this.byAddress.get(claim.address)?.at ?? 0, claim.at)) this.byAddress.set(claim.address, claim);
  }

  of(bootId: string): Claim | undefined {
    return this.byBoot.get(this.twins.firstIdOf(bootId));
  }

  /** What to add and pass on once this boot's start is recorded. Undefined if nothing waits for that. */
  recordedClaim(storedId: string): Claim | undefined {
    const bootId = this.twins.firstIdOf(storedId);
    const claim = this.byBoot.get(bootId) ?? this.unrecorded.get(bootId);
    if (!claim || claim.recorded || !(claim.given ?? this.unrecorded.has(bootId))) return undefined;
    return { bootId, address: claim.address, at: claim.at, client: claim.client, recorded: true };
  }

  /** The boot that a request from this address belongs to, if it was claimed lately. */
  at(address: string, now: number): Claim | undefined {
    const claim = this.byAddress.get(address);
    const live = claim && Math.abs(clock.since(claim.at, now)) < CLAIM_LIFE_MS && !this.hasLost(claim.bootId, address);
    return live ? this.byBoot.get(claim.bootId) : undefined;
  }

  /** Whether a lease of this address could take it from a boot, and so is worth telling the other workers. */
  isKnown(address: string): boolean {
    return this.byAddress.has(address);
  }

  /** Whether DHCP has given this address to another machine since that boot began. */
  hasLost(bootId: string, address: string): boolean {
    const lease = this.leases.get(address);
    const mac = this.of(bootId)?.client?.mac;
    return (
      lease !== undefined &&
      mac !== undefined &&
      lease.leasedTo !== mac &&
      !clock.isInOrder(lease.at, startOfBoot(bootId))
    );
  }

  /** The brake trips from the history, a moment late. This holds back a building that starts within that moment. */
  isOverLimit({ brake }: IndexedSnapshot, now: number): boolean {
    if (!brake?.limit || this.installs.size <= brake.limit) return false;
    const counts = (at: number): boolean =>
      clock.since(at, now) < BRAKE_WINDOW_MS && !clock.isInOrder(at, brake.releasedAt ?? 0);
    let count = 0;
    // Every request asks, so a flood of installs must not be counted to its end.
    for (const at of this.installs.values()) if (counts(at) && ++count > brake.limit) return true;
    return false;
  }

  /**
   * What this machine has done that the snapshot cannot know yet, so that a database outage re-arms nothing.
   * Once that is recorded, a later revision's word counts: someone may have undone it since.
   */
  factsOf(
    { mac, uuid }: Pick<Facts, 'mac' | 'uuid'>,
    revision: number,
    now: number,
    bootId?: string,
  ): Pick<Facts, 'lately' | 'retrying'> {
    const start = this.starts.get(mac);
    const { given, client } = start ?? {};
    if (!start || !given || (uuid && client?.uuid && uuid !== client.uuid)) return {};
    const { imageId, armedAt, installer } = given;
    const retries =
      armedAt !== undefined &&
      this.twins.firstIdOf(bootId ?? '') === start.bootId &&
      clock.since(start.at, now) < RETRY_GRACE_MS;
    return {
      lately:
        !start.recorded || given.revision === revision ? { spentArmedAt: armedAt, installed: installer } : undefined,
      retrying: retries ? { imageId, armedAt } : undefined,
    };
  }

  all(): Claim[] {
    const claims = [...this.byBoot.values(), ...this.leases.values(), ...this.starts.values()].reverse();
    return [...claimOfBooted(this.known.allBooted()), ...this.twins.claims().reverse(), ...claims];
  }

  private noteBootOf(mac: string, bootId: string): void {
    const boots = this.bootsOf.get(mac) ?? [];
    if (boots.includes(bootId)) return;
    this.bootsOf.set(mac, [...boots, bootId].slice(-BOOTS_PER_MAC));
    const [over] = boots;
    if (over === undefined || boots.length < BOOTS_PER_MAC) return;
    this.byBoot.delete(over);
    this.onOver(over);
  }
}

const claimOfBooted = (booted: string[]): Claim[] =>
  booted.length > 0 ? [{ bootId: '', address: '', at: 0, booted }] : [];
