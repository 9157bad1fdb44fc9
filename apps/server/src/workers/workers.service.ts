import type { Status } from '@bootline/contract';
import { DatabaseLink, PrismaClient } from '@bootline/database';
import type { Lease } from '@bootline/dhcp';
import type { NetworkMode } from '@bootline/policy';
import {
  DataPlane,
  Launcher,
  type Memories,
  modeOf,
  OfferListener,
  type ServerSighting,
  type Unbound,
  type WorkerName,
} from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { packetStore } from '../boots/packet-store.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { throttled } from '../common/throttle.ts';
import { DataFolder } from '../data-folder.ts';
import { commitLeases, readAllLeases, saveLeases, saveRenewals } from '../leases/lease-sql.ts';
import { saveOtherServer } from '../networks/other-servers.ts';
import { Standby } from '../outage/standby.ts';
import { Settings } from '../settings.ts';
import { storedClaims, storedSelections } from './stored-memories.ts';
import { forcedModeOf, reachOf, workerConfigOf } from './worker-config.ts';

const ANNOUNCE_EVERY_MS = 1000;

/** Starts the DHCP, TFTP and HTTP workers from what the database or the disk remembers, and keeps them supplied with changes. */
@Injectable()
export class WorkersService {
  private readonly launcher: Launcher;
  private started: DataPlane | undefined;
  private offers: OfferListener | undefined;
  private readonly unboundBy = new Map<WorkerName, Unbound[]>();
  private readonly announceNetworks = throttled(ANNOUNCE_EVERY_MS, () => this.announcements.emit('change', 'networks'));

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly snapshot: SnapshotService,
    private readonly announcements: Announcements,
    private readonly standby: Standby,
    private readonly link: DatabaseLink,
  ) {
    this.launcher = new Launcher(settings.program.workerScript);
  }

  get plane(): DataPlane {
    if (!this.started) throw new Error('The workers have not been started.');
    return this.started;
  }

  get running(): boolean {
    return this.started !== undefined;
  }

  /** The ports that the networks call for and the workers cannot open. */
  get unbound(): Unbound[] {
    return [...this.unboundBy.values()].flat();
  }

  /** Whether other servers' offers can be heard on this interface. */
  hearsOffersOn(linkName: string): boolean {
    return this.offers?.hears(linkName) ?? false;
  }

  launchEarly(): void {
    this.launcher.launchEarly();
  }

  async start(): Promise<void> {
    const saved = await this.standby.saved();
    // Only the disk knows what was spent by boots whose events are still in the spool.
    const own = saved?.grantKey.equals(this.snapshot.grantKey) ? saved : undefined;
    await this.launch({
      selections: [...(await storedSelections(this.prisma)), ...(own?.selections ?? [])],
      claims: [...(await storedClaims(this.prisma)), ...(own?.claims ?? [])],
      leases: await readAllLeases(this.prisma),
    });
  }

  /** False if the last run left nothing for this database. */
  async startFromDisk(): Promise<boolean> {
    const saved = await this.standby.saved();
    const { grantKey } = this.snapshot;
    // The database may have gone in the middle of this start, after some of it was read.
    if (!saved || (grantKey.length > 0 && !grantKey.equals(saved.grantKey))) return false;
    this.snapshot.grantKey = Buffer.from(saved.grantKey);
    this.snapshot.fallBackOn(saved.snapshot);
    await this.launch(saved, { databaseAway: true });
    return true;
  }

  /** Gives the workers the leases and choices that were stored while this node could not look. */
  async catchUp(): Promise<void> {
    this.plane.adoptSelections(await storedSelections(this.prisma));
    await this.plane.adoptLeases(await readAllLeases(this.prisma));
  }

  saveStandby(): Promise<void> {
    return this.standby.stop();
  }

  private async launch({ selections, claims, leases }: Memories, { databaseAway = false } = {}): Promise<void> {
    const { grantKey } = this.snapshot;
    const config = workerConfigOf(this.settings, this.folder, grantKey);
    this.link.expectedKey = grantKey;
    const plane = new DataPlane({
      launcher: this.launcher,
      config,
      snapshot: this.snapshot.current,
      selections,
      storePackets: packetStore(this.prisma),
      claims,
      leases: {
        stored: leases,
        database: {
          save: (leases) => saveLeases(this.prisma, leases),
          commit: (writes) => commitLeases(this.prisma, writes),
        },
        saveRenewals: (leases) => saveRenewals(this.prisma, leases),
      },
    });
    plane.setDatabaseAway(databaseAway);
    plane.on('remembered', (memories) => {
      const spends = memories.claims?.some(({ received, calledHome }) => received ?? calledHome);
      if (spends) void this.standby.store(memories);
      else this.standby.note(memories);
    });
    this.followAddresses(plane);
    plane.on('status', () => this.announcements.emit('change', 'status'));
    plane.on('crash', (reason) => log('error', `${reason} Starting it again.`));
    plane.on('message', (sender, message) => {
      if (message.type !== 'unbound') return;
      const known = new Set(this.unbound.map((endpoint) => endpoint.message));
      for (const endpoint of message.endpoints) if (!known.has(endpoint.message)) log('warn', endpoint.message);
      this.unboundBy.set(sender, message.endpoints);
      this.announcements.emit('change', 'status');
    });
    const offers = new OfferListener({ config, snapshot: this.snapshot.current }, (sighting) =>
      this.noteServer(sighting),
    );
    this.snapshot.follow(async (change) => {
      // A change that has been acknowledged must outlive kill -9, or an old snapshot could arm a machine again.
      await Promise.all([plane.publish(change), this.standby.store({ change })]);
      await offers.adjust();
    });
    this.offers = offers;
    this.started = plane;
    await Promise.all([
      plane.start(),
      this.standby.keep(() => ({ grantKey, snapshot: this.snapshot.current, ...plane.memories() })),
    ]);
    await offers.adjust();
  }

  /** For when `settings.links` has been replaced. Resolves once the sockets have moved. */
  async followLinks(): Promise<void> {
    const { links } = this.settings;
    const reach = reachOf(this.settings);
    await Promise.all([this.started?.setLinks(links, reach), this.offers?.setLinks(links, reach)]);
  }

  async stop(): Promise<void> {
    this.launcher.discard();
    await this.offers?.close();
    await this.started?.stop(this.settings.graceMs);
  }

  /** Brings the database up to date with the leases that have been acknowledged. Never call it in a transaction. */
  async ingestLeases(): Promise<void> {
    await this.started?.ingestLeases();
  }

  async publishLease(lease: Lease): Promise<void> {
    await this.started?.publishLease(lease);
  }

  modeOf(cidr: string): NetworkMode {
    return modeOf(cidr, this.snapshot.current, { forcedMode: forcedModeOf(this.settings) });
  }

  /** Each served address, with the mode that is in force there. */
  get interfaces(): Status['interfaces'] {
    return this.settings.links.flatMap(({ name, addresses }) =>
      addresses.map(({ address, cidr }) => ({ name, address, cidr, mode: this.modeOf(cidr) })),
    );
  }

  private followAddresses(plane: DataPlane): void {
    const announceLeases = throttled(ANNOUNCE_EVERY_MS, () => this.announcements.emit('change', 'leases'));
    // A network shows how many leases it has.
    plane.on('leases', announceLeases).on('leases', this.announceNetworks);
    plane.on('leaseFault', (error) => logFault('Storing leases', error));
    plane.on('otherServer', (sighting) => this.noteServer(sighting));
  }

  private noteServer(sighting: ServerSighting): void {
    saveOtherServer(this.prisma, sighting).then(this.announceNetworks, (error: unknown) =>
      logFault('Noting another server', error),
    );
  }
}
