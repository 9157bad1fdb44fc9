import {
  type AddressRange,
  type Answer,
  type BootFields,
  type DhcpPacket,
  type DhcpRequest,
  DhcpServer,
  encodeAnswer,
  encodeSettings,
  type Lease,
  readDhcpRequest,
  type Step,
} from '@bootline/dhcp';
import type { PolicyNetwork } from '@bootline/policy';
import { jumpReader, LEAST_JUMP_MS } from '../clock.ts';
import type { Link } from '../config.ts';
import type { FromWorker, LeaseMessage } from '../messages.ts';
import { ownAddressesOf } from '../own-addresses.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { withLogServer } from '../syslog/advertise.ts';
import { reservationsIn, settingsFor, subnetOf } from './client-settings.ts';
import { type CommitHooks, CommitQueue, MAX_WAITING_WRITES } from './commit-queue.ts';
import { CommittedLeases } from './committed-leases.ts';
import { ConflictCheck, MAX_PROBES_PER_WINDOW, type Probe } from './conflict-check.ts';
import { LeaseLog, leaseLogDir } from './lease-log.ts';
import { chosenServer, SightingFilter, unknownRelay } from './other-servers.ts';
import { poolStartOf } from './pool-share.ts';
import { RemoteCommits } from './remote-commits.ts';
import { renewalLogDir } from './renewal-drain.ts';

export interface AddressRequest {
  /** Any client message, or plain BOOTP. */
  packet: DhcpPacket;
  /** Its effective mode is `reserved` or `pool`. */
  network: PolicyNetwork;
  link: Link;
  /** Undefined on loopback. */
  device: string | undefined;
  /** Option 54, already overridden if the network says so. */
  serverId: string;
  /** Boot fields to merge into an OFFER, ACK or BOOTREPLY; undefined for a client that is not network-booting. */
  boot(address: string): BootFields | undefined;
  /** `to` follows RFC 2131 section 4.1, with a broadcast where a UDP socket cannot unicast. */
  send(reply: Buffer, to: { address: string; port: number }): void;
  /** Called just before `send`, or in place of it. */
  report(
    outcome:
      { kind: 'offered' | 'bound'; address: string } | { kind: 'exhausted' | 'no-reservation' | 'database-away' },
  ): void;
  /** In place of the machine's own name, and of the network's mask. */
  hostName?: string;
  subnet?: AddressRange;
  /** Called once the change is stored. */
  onLease?(change: 'bound' | 'released', address: string): void;
}

/** How often one request is decided afresh after its address proved to be taken. The client's retry goes on from there. */
const MAX_ATTEMPTS = 16;

const CLOCK_CHECK_MS = 1000;

interface Exchange {
  request: AddressRequest;
  message: DhcpRequest;
  attempts: number;
}

/** Hands out addresses. A request that waits for a conflict check or for its lease to be stored holds up no other. */
export class AddressService {
  private readonly server: DhcpServer;
  private readonly commits: CommitQueue;
  private readonly remote: RemoteCommits | undefined;
  private readonly committed: CommittedLeases | undefined;
  /** Takes the place of `commits` while the database is away. */
  private readonly renewals: CommitQueue;
  private databaseAway = false;
  private readonly conflicts = new ConflictCheck();
  private readonly sightings = new SightingFilter();
  /** The newest request for each address that is being checked. */
  private readonly checking = new Map<string, Exchange>();
  private readonly newJumps = jumpReader();
  private configuredFor: string[] | undefined;
  private configuredAt = -1;
  /** A restore can bring other networks at the same revision. */
  private configuredWith: readonly PolicyNetwork[] | undefined;
  private stopped = false;

  constructor(
    private readonly context: Pick<WorkerContext, 'config' | 'snapshot' | 'claims' | 'drops' | 'syslog'>,
    stream: string,
    leases: Lease[],
    private readonly tell: (message: FromWorker) => void,
  ) {
    const { config, snapshot, drops } = context;
    this.server = new DhcpServer({ ...reservationsIn(snapshot), knows: (mac) => context.claims.known.has(mac) });
    for (const { mac, state } of leases) if (state === 'active') context.claims.known.noteStoredLease(mac);
    for (const lease of leases) this.server.adopt(lease);
    this.followSnapshot();
    this.remote = config.leaseStore === 'database' ? new RemoteCommits(tell) : undefined;
    this.committed = this.remote && new CommittedLeases(this.remote, leases);
    const hooks: CommitHooks = {
      onRefusal: ({ current }) => current && this.server.adopt(current),
      onFailure: ({ message }, count) =>
        drops.add('lease-not-stored', `${count} requests got no answer, as their leases were not stored: ${message}.`),
    };
    this.commits = new CommitQueue(this.committed ?? new LeaseLog(leaseLogDir(config.spoolDir), stream), hooks);
    this.renewals = new CommitQueue(new LeaseLog(renewalLogDir(config.spoolDir), stream), hooks);
    this.allowForLateClock(leases);
    // Also while nobody asks, so that the store does not show running leases as expired.
    setInterval(() => this.stopped || this.followClock(), CLOCK_CHECK_MS).unref();
  }

  /** Never blocks; may answer later. */
  handle(request: AddressRequest): void {
    const reading = readDhcpRequest(request.packet);
    if (reading.ok) this.decide({ request, message: reading.request, attempts: 0 });
    else this.context.drops.add(reading.reason, reading.message);
  }

  leaseAt(address: string): Lease | undefined {
    return this.server.leaseAt(address);
  }

  /** Notes the other servers that clients choose. */
  overhear(packet: DhcpPacket, network: PolicyNetwork, ourIds: string[]): void {
    const server = unknownRelay(packet, network.cidr) ?? chosenServer(packet);
    if (!server || ourIds.includes(server.address) || this.ownAddresses.includes(server.address)) return;
    if (this.context.snapshot.siblingAddresses.includes(server.address)) return;
    if (this.sightings.admit(network.id, server))
      this.tell({ type: 'other-server', sighting: { networkId: network.id, ...server, at: Date.now() } });
  }

  receive(message: LeaseMessage): void {
    if (message.type === 'leases-committed') return this.remote?.answered(message.batch, message.result);
    if (message.type === 'database') return void (this.databaseAway = message.away);
    const { lease } = message;
    this.committed?.note(lease);
    if (lease.updatedAt > (this.server.leaseAt(lease.address)?.updatedAt ?? 0)) this.server.adopt(lease);
  }

  /** Stores and answers what is waiting, and takes no more. */
  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([this.commits.finish(), this.renewals.finish()]);
  }

  private get ownAddresses(): string[] {
    return ownAddressesOf(this.context.config);
  }

  /** A host with no battery starts in the past. The safe guess is that no time has passed since the last lease. */
  private allowForLateClock(leases: Lease[]): void {
    const now = Date.now();
    const latest = leases.reduce((most, each) => Math.max(most, Math.min(each.updatedAt, each.expiresAt ?? 0)), 0);
    if (latest <= now + LEAST_JUMP_MS) return;
    this.server.clockStepped(latest, now);
    this.committed?.clockStepped(latest, now);
  }

  private followClock(): void {
    for (const { from, to } of this.newJumps()) {
      this.committed?.clockStepped(from, to);
      const writes = this.server.clockStepped(from, to);
      if (writes.length > 0) this.commits.add(writes, () => undefined);
    }
  }

  /** What the database last held, while it is away. The embedded one is no part of making a lease durable. */
  private get lastCommitted(): CommittedLeases | undefined {
    return this.databaseAway ? this.committed : undefined;
  }

  private get queue(): CommitQueue {
    return this.lastCommitted ? this.renewals : this.commits;
  }

  private followSnapshot(): void {
    const { revision, networks, siblings, siblingAddresses } = this.context.snapshot;
    if (revision === this.configuredAt && networks === this.configuredWith && this.ownAddresses === this.configuredFor)
      return;
    this.configuredFor = this.ownAddresses;
    const self = { id: this.context.config.nodeId, addresses: this.ownAddresses };
    const servers = [...self.addresses, ...siblingAddresses];
    this.server.configure(
      networks.map((network) => ({
        ...subnetOf(network, servers),
        poolStart: poolStartOf(network.cidr, self, siblings),
      })),
    );
    this.configuredWith = networks;
    this.configuredAt = revision;
  }

  private decide(exchange: Exchange): void {
    const { request, message } = exchange;
    if (this.stopped || ++exchange.attempts > MAX_ATTEMPTS) return;
    if (this.queue.full && (this.queue.overflowing || !this.context.claims.known.has(message.mac))) {
      const text = `${message.mac} asked while ${MAX_WAITING_WRITES} leases were waiting to be stored.`;
      return this.context.drops.add('lease-backlog', text);
    }
    this.followSnapshot();
    this.followClock();
    const origin = probeOrigin(request);
    const circumstances = {
      networkId: request.network.id,
      now: Date.now(),
      serverIds: [request.serverId, ...this.ownAddresses],
      siblingIds: this.context.snapshot.siblingAddresses,
      checkConflicts: origin !== undefined,
    };
    const { lastCommitted } = this;
    const step = lastCommitted
      ? this.server.receiveUnstored(message, circumstances, lastCommitted.at)
      : this.server.receive(message, circumstances);
    if (step.kind === 'check') return origin && this.check(exchange, step.address, origin);
    if (step.writes) this.commit(exchange, step, step.writes);
    else if (step.kind !== 'silent') this.answer(request, step);
    else if (step.reason === 'exhausted' || step.reason === 'no-reservation') request.report({ kind: step.reason });
    else if (step.reason === 'store-away' && message.type !== 'release') {
      this.context.drops.add('database-away', `${message.mac} got no address while the database was away.`);
      request.report({ kind: 'database-away' });
    }
  }

  private commit(exchange: Exchange, step: Step, writes: NonNullable<Step['writes']>): void {
    const { request, message } = exchange;
    if (step.kind === 'silent' && step.reason === 'declined')
      this.context.drops.add('address-declined', `${message.mac} found ${writes[0]?.address} already in use.`);
    const { queue } = this;
    queue.add(writes, (outcome) =>
      this.guarded(() => {
        // The server now knows what the store holds, which usually makes this a NAK.
        if (outcome === 'refused') return this.decide(exchange);
        // The database went while it waited, and it may still be renewed without.
        if (outcome === 'failed' && queue !== this.queue) return this.decide(exchange);
        if (outcome === 'stored' && step.kind === 'silent' && step.reason === 'released')
          request.onLease?.('released', message.ciaddr);
        if (outcome !== 'stored' || step.kind !== 'ack') return;
        const lease = this.server.leaseAt(step.address);
        if (lease?.state === 'active' && lease.mac === message.mac) this.answer(request, step);
      }),
    );
  }

  private check(exchange: Exchange, address: string, origin: Pick<Probe, 'device' | 'from'>): void {
    const { drops } = this.context;
    const running = this.checking.has(address);
    this.checking.set(address, exchange);
    if (running) return;
    const conclude = (occupant: string | undefined): void => {
      const newest = this.checking.get(address) ?? exchange;
      this.checking.delete(address);
      if (occupant === undefined) this.server.clear(address);
      else this.setAside(address, occupant);
      this.guarded(() => this.decide(newest));
    };
    const skip = (why: string): void => {
      drops.add('conflict-check-skipped', `${address} was offered without a check: ${why}.`);
      conclude(undefined);
    };
    if (!this.conflicts.admit()) return skip(`${MAX_PROBES_PER_WINDOW} others were checked just before`);
    const last = this.server.leaseAt(address);
    const lastHolder = last?.state === 'declined' ? undefined : last?.mac;
    this.conflicts
      .occupant({ device: origin.device, from: origin.from, address, mac: exchange.message.mac, lastHolder })
      .then(conclude, (error: Error) => skip(error.message));
  }

  private setAside(address: string, occupant: string): void {
    this.context.drops.add('address-in-use', `${address} is in the pool, but ${occupant || 'a host'} is using it.`);
    this.commits.add(this.server.setAside(address, occupant, Date.now()), () => undefined);
  }

  private answer(request: AddressRequest, answer: Answer): void {
    const { packet, network, serverId } = request;
    const { subnet, options: stored, plan9 } = settingsFor(this.context.snapshot, network, packet.chaddr);
    const boot = answer.kind === 'nak' ? undefined : request.boot(answer.address);
    const named = request.hostName ? encodeSettings({ hostName: request.hostName }, stored) : stored;
    const options = boot ? withLogServer(this.context, request, named) : named;
    const leaseSeconds = (answer.kind === 'nak' ? undefined : answer.leaseSeconds) ?? network.leaseSeconds;
    const settings = { serverId, subnet: request.subnet ?? subnet, options, boot, leaseSeconds, plan9 };
    const { bytes, to, leftOut } = encodeAnswer(packet, answer, settings);
    if (leftOut.length > 0)
      this.context.drops.add('option-left-out', `The reply to ${packet.chaddr} had no room for ${leftOut.join(', ')}.`);
    if (answer.kind === 'offer') request.report({ kind: 'offered', address: answer.address });
    if (answer.kind === 'ack') request.report({ kind: 'bound', address: answer.address });
    request.send(bytes, to);
    if (answer.kind === 'ack') this.context.claims.known.noteLease(packet.chaddr, Date.now());
    if (answer.kind === 'ack') request.onLease?.('bound', answer.address);
  }

  /** A fault in one late answer, such as a socket that has since closed, must not cost the rest of its batch theirs. */
  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.context.drops.add('internal-error', `A request could not be answered: ${(error as Error).message}`);
    }
  }
}

/** ARP does not cross a router, and on loopback every address answers. */
function probeOrigin({ network, link, device }: AddressRequest): Pick<Probe, 'device' | 'from'> | undefined {
  if (!network.conflictCheck || device === undefined) return undefined;
  const from = link.addresses.find(({ cidr }) => cidr === network.cidr)?.address;
  return from === undefined || from.startsWith('127.') ? undefined : { device, from };
}
