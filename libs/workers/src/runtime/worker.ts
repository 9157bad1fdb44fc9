import type { SpooledPacket } from '@bootline/capture';
import { IndexedSnapshot } from '@bootline/policy';
import { packetSpoolDir } from '../capture/packet-drain.ts';
import { PacketLog } from '../capture/packet-log.ts';
import type { Claim } from '../claim.ts';
import { Claims } from '../claims.ts';
import { clock } from '../clock.ts';
import type { Link } from '../config.ts';
import { FileSupply } from '../files/file-supply.ts';
import { Grants } from '../files/grants.ts';
import type { AddressService } from '../leases/address-service.ts';
import { type FromWorker, HEARTBEAT_MS, type ToWorker } from '../messages.ts';
import { LentImages } from '../outside/lent-images.ts';
import { Outside } from '../outside/outside.ts';
import { Selections } from '../selections.ts';
import { SpoolWriter } from '../spool/spool-writer.ts';
import type { WorkerContext } from './context.ts';
import { Drops } from './drops.ts';
import { Journal } from './journal.ts';
import { JournalFlusher } from './journal-flusher.ts';
import type { Service } from './service.ts';

type Start = Extract<ToWorker, { type: 'start' }>;

/** A worker's side of the message interface: it keeps the context current for one service. */
export class Worker {
  private readonly context: WorkerContext;
  private readonly claims: Claims;
  private readonly flushers: JournalFlusher<unknown>[];
  private service: Service | undefined;
  private addresses: AddressService | undefined;
  private unsentClaims: Claim[] = [];

  constructor(
    { config, stream, state }: Start,
    private readonly createService: (context: WorkerContext) => Service,
    private readonly send: (message: FromWorker) => void,
  ) {
    clock.inherit(state.clockJumps ?? []);
    const drops = new Drops();
    this.claims = new Claims(state.claims);
    const lost = (reason: string, noun: string) => (count: number, error: Error) =>
      drops.add(reason, `${count} ${noun} could not be spooled: ${error.message}`);
    const journal: Journal = new Journal(stream, () => eventFlusher.schedule(), config.stallAfterMs / 10);
    const eventSpool = new SpoolWriter(config.spoolDir, stream);
    const eventFlusher = new JournalFlusher(journal, eventSpool, lost('history-lost', 'events'), () =>
      send({ type: 'spooled' }),
    );
    const packets: PacketLog = new PacketLog(stream, () => packetFlusher.schedule());
    const packetSpool = new SpoolWriter<SpooledPacket>(packetSpoolDir(config.spoolDir), stream);
    const packetFlusher = new JournalFlusher(packets, packetSpool, lost('capture-lost', 'packets'));
    this.flushers = [eventFlusher, packetFlusher];
    const addresses = (): AddressService => {
      if (!this.addresses) throw new Error('Only the DHCP worker hands out addresses.');
      return this.addresses;
    };
    this.context = {
      get addresses() {
        return addresses();
      },
      config,
      drops,
      snapshot: new IndexedSnapshot(state.snapshot),
      selections: new Selections(state.selections, (selection) => send({ type: 'chosen', selection })),
      grants: new Grants(Buffer.from(config.grantKey, 'hex')),
      supply: new FileSupply(config, send),
      journal,
      packets,
      claims: this.claims,
      syslog: {
        addresses: state.syslogAddresses ?? [],
        announce: (addresses) => {
          this.context.syslog.addresses = addresses;
          send({ type: 'syslog-addresses', addresses });
        },
      },
      outside: Outside.from(config.outside, drops, () => this.context),
      lent: new LentImages(state.lent, (lent) => send({ type: 'lent', lent })),
      claim: (claim) => this.claim(claim),
      tell: send,
    };
    // What the bounded tables need to know of each other, to choose what to forget.
    this.claims.known.isConfigured = (mac) => this.context.snapshot.machinesLike(mac).length > 0;
    this.claims.onOver = (bootId) => journal.forget(bootId);
    this.context.selections.known = this.claims.known;
    setInterval(() => send({ type: 'heartbeat', drops: drops.take() }), HEARTBEAT_MS);
  }

  async handle(message: ToWorker): Promise<void> {
    switch (message.type) {
      case 'start':
        return this.start(message);
      case 'change':
        this.context.snapshot.apply(message.change);
        return this.obey();
      case 'links':
        Object.assign(this.context.config, message.reach);
        return this.moveTo(message.links);
      case 'selections':
        return message.selections.forEach((selection) => this.context.selections.adopt(selection));
      case 'claims':
        return message.claims.forEach((claim) => this.claims.add(claim));
      case 'leases-committed':
      case 'lease-changed':
      case 'database':
        return this.addresses?.receive(message);
      case 'syslog-addresses':
        return void (this.context.syslog.addresses = message.addresses);
      case 'lent':
        return this.context.lent.add(message.lent);
      case 'file-fetched':
        return this.context.supply.fetched(message);
      case 'forget-outside':
        return this.context.outside?.forget();
      case 'ping':
        return this.send({ type: 'pong' });
      case 'stop':
        // While the sockets are still open, so that what it stores is also acknowledged.
        await this.addresses?.stop();
        await this.service?.close(message.graceMs);
        await Promise.all(this.flushers.map((flusher) => flusher.finish()));
    }
  }

  private async start({ stream, state }: Start): Promise<void> {
    if (state.leases) {
      const { AddressService } = await import('../leases/address-service.ts');
      this.addresses = new AddressService(this.context, stream, state.leases, this.send);
      this.addresses.receive({ type: 'database', away: state.databaseAway ?? false });
    }
    this.service = this.createService(this.context);
    await this.obey();
  }

  /** Each link is changed in place, since a listener that stays open holds on to it. */
  private async moveTo(links: Link[]): Promise<void> {
    const { config } = this.context;
    config.links = links.map((link) =>
      Object.assign(config.links.find(({ name }) => name === link.name) ?? {}, { away: false }, link),
    );
    await this.service?.adjust();
  }

  private async obey(): Promise<void> {
    await this.service?.adjust();
    this.send({ type: 'applied', revision: this.context.snapshot.revision });
  }

  private claim(claim: Claim): void {
    this.claims.add(claim);
    if (this.unsentClaims.push(claim) > 1) return;
    setImmediate(() => {
      this.send({ type: 'claims', claims: this.unsentClaims });
      this.unsentClaims = [];
    });
  }
}
