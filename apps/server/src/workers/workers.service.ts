import { DatabaseLink, PrismaClient } from '@bootline/database';
import type { Lease } from '@bootline/dhcp';
import type { NetworkMode } from '@bootline/policy';
import type { Selection } from '@bootline/timeline';
import {
  DataPlane,
  Launcher,
  MAX_SELECTIONS,
  type Memories,
  modeOf,
  OfferListener,
  type Reach,
  type ServerSighting,
  type Unbound,
  type WorkerConfig,
  type WorkerName,
} from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { packetStore } from '../boots/packet-store.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { commitLeases, readAllLeases, saveLeases, saveRenewals } from '../leases/lease-sql.ts';
import { throttled } from '../leases/throttle.ts';
import { saveOtherServer } from '../networks/other-servers.ts';
import { Standby } from '../outage/standby.ts';
import { Settings } from '../settings.ts';
import { storedClaims } from './stored-claims.ts';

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
      selections: [...(await this.storedSelections()), ...(own?.selections ?? [])],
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
    this.plane.adoptSelections(await this.storedSelections());
    await this.plane.adoptLeases(await readAllLeases(this.prisma));
  }

  saveStandby(): Promise<void> {
    return this.standby.stop();
  }

  private async launch({ selections, claims, leases }: Memories, { databaseAway = false } = {}): Promise<void> {
    const { grantKey } = this.snapshot;
    this.link.expectedKey = grantKey;
    const plane = new DataPlane({
      launcher: this.launcher,
      config: this.config(),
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
    const offers = new OfferListener({ config: this.config(), snapshot: this.snapshot.current }, (sighting) =>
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
    await Promise.all([this.started?.setLinks(links, this.reach), this.offers?.setLinks(links, this.reach)]);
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
    return modeOf(cidr, this.snapshot.current, { forcedMode: this.forcedMode });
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

  /** Asking for less is always obeyed, whatever is stored. */
  private get forcedMode(): NetworkMode | undefined {
    const { mode } = this.settings;
    return mode === 'off' || mode === 'watch' ? mode : undefined;
  }

  forgetOutsideAnswers(): void {
    this.plane?.forgetOutsideAnswers();
  }

  private get reach(): Reach {
    const { loopbackOnly, ports, interfacesFixed } = this.settings;
    // What was named in the console can be given up only there, so the console has to start.
    return { loopbackOnly, ports, waitsForPorts: !loopbackOnly && !interfacesFixed };
  }

  private config(): WorkerConfig {
    const { links, stallAfterMs, tftp, netboot, disabled, databaseUrl } = this.settings;
    const { nodeId, path, spoolDir } = this.folder;
    return {
      ...this.reach,
      ...{ links, stallAfterMs, tftp, netboot, nodeId, spoolDir },
      disabled,
      graceMs: this.settings.graceMs,
      leaseStore: databaseUrl ? 'database' : 'spool',
      dataDir: path,
      hasStore: this.settings.store !== undefined,
      advertise: this.settings.advertise,
      matchbox: this.settings.matchbox,
      outside: this.settings.outside,
      grantKey: this.snapshot.grantKey.toString('hex'),
      forcedMode: this.forcedMode,
    };
  }

  private async storedSelections(): Promise<Selection[]> {
    const rows = await this.prisma.selection.findMany({ orderBy: { at: 'desc' }, take: MAX_SELECTIONS });
    return rows
      .reverse()
      .map((row) => ({ ...row, bsdpId: row.bsdpId === null ? null : Number(row.bsdpId), at: row.at.getTime() }));
  }
}
