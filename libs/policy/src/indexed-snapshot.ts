import { type Identity, possibleSenders } from './identity.ts';
import type { PolicyImage } from './image.ts';
import { ImageIndex } from './image-index.ts';
import { MachineIndex } from './machine-index.ts';
import type { PolicyNetwork } from './network.ts';
import { RuleIndex } from './rule-index.ts';
import { BRAKE_ID } from './snapshot.ts';
import type {
  Collections,
  KnownMachine,
  PresentLoader,
  Rule,
  Snapshot,
  SnapshotChange,
  SourceGap,
} from './snapshot.ts';

/** A snapshot arranged for look-ups, and kept current by changes. */
export class IndexedSnapshot {
  revision = 0;
  /** Counts the changes applied, whatever revisions they had. */
  edition = 0;
  /** In menu order, which also settles which image is the default when no rule says. */
  images: readonly PolicyImage[] = [];
  imageIndex = new ImageIndex([]);
  rules = new RuleIndex([]);
  /** A new list after every change to a network. */
  networks: readonly PolicyNetwork[] = [];
  /** Of the watched sources: a fault that any of them has, and the MAC addresses whose records they left out. */
  gaps: { fault: SourceGap['fault']; rejected: ReadonlySet<string> } = { fault: null, rejected: new Set() };
  /** A new list after every change to one. */
  siblings: readonly Collections['siblings'][] = [];
  siblingAddresses: readonly string[] = [];

  private readonly siblingsById = new Map<string, Collections['siblings']>();
  private readonly imagesById = new Map<string, PolicyImage>();
  private readonly rulesById = new Map<string, Rule>();
  private readonly networksById = new Map<string, PolicyNetwork>();
  private readonly loadersById = new Map<string, PresentLoader>();
  private readonly adaptersById = new Map<string, Collections['adapters']>();
  private readonly sourcesById = new Map<string, SourceGap>();
  private readonly brakeById = new Map<string, Collections['brake']>();
  private machines = new MachineIndex();
  /** A copy has the same index, so it is copied before it is changed. */
  private machinesAreShared = false;
  private imagesBySerial = new Map<number, PolicyImage>();
  private networksByCidr = new Map<string, PolicyNetwork>();

  constructor({ revision, ...collections }: Snapshot) {
    const edits = Object.entries(collections).map(([name, put]) => [name, { put, remove: [] }]);
    this.apply({ revision, edits: Object.fromEntries(edits) as SnapshotChange['edits'] });
  }

  get brake(): Collections['brake'] | undefined {
    return this.brakeById.get(BRAKE_ID);
  }

  get installersPaused(): boolean {
    return this.brake?.paused ?? false;
  }

  apply({ revision, edits }: SnapshotChange): void {
    this.revision = revision;
    this.edition++;
    if (edits.images) {
      this.images = [...edit(this.imagesById, edits.images)].sort(inMenuOrder);
      this.imageIndex = new ImageIndex(this.images);
      this.imagesBySerial = new Map(this.images.map((image) => [image.serial, image]));
    }
    if (edits.rules) this.rules = new RuleIndex(edit(this.rulesById, edits.rules));
    if (edits.networks) {
      this.networks = [...edit(this.networksById, edits.networks)];
      this.networksByCidr = new Map(this.networks.map((network) => [network.cidr, network]));
    }
    if (edits.loaders) edit(this.loadersById, edits.loaders);
    if (edits.adapters) edit(this.adaptersById, edits.adapters);
    if (edits.sources) {
      const all = [...edit(this.sourcesById, edits.sources)];
      const fault = all.find((source) => source.fault)?.fault ?? null;
      this.gaps = { fault, rejected: new Set(all.flatMap(({ rejected }) => rejected)) };
    }
    if (edits.brake) edit(this.brakeById, edits.brake);
    if (edits.siblings) {
      this.siblings = [...edit(this.siblingsById, edits.siblings)];
      this.siblingAddresses = this.siblings.flatMap(({ addresses }) => addresses);
    }
    if (edits.machines) {
      if (this.machinesAreShared) [this.machines, this.machinesAreShared] = [this.machines.copy(), false];
      for (const id of edits.machines.remove) this.machines.forget(id);
      for (const machine of edits.machines.put) this.machines.put(machine);
    }
  }

  /** Quick at any size of fleet. A later change to either does not show in the other. */
  copy(): IndexedSnapshot {
    const copy = new IndexedSnapshot(this.withMachines([]));
    copy.machines = this.machines;
    copy.machinesAreShared = this.machinesAreShared = true;
    return copy;
  }

  machine(id: string): KnownMachine | undefined {
    return this.machines.withId(id);
  }

  imageWithSerial(serial: number): PolicyImage | undefined {
    return this.imagesBySerial.get(serial);
  }

  network(id: string | undefined): PolicyNetwork | undefined {
    return id === undefined ? undefined : this.networksById.get(id);
  }

  networkAt(cidr: string): PolicyNetwork | undefined {
    return this.networksByCidr.get(cidr);
  }

  loader(id: string): PresentLoader | undefined {
    return this.loadersById.get(id);
  }

  machinesLike(mac: string, identity: Identity = {}): readonly KnownMachine[] {
    return possibleSenders(this.machines.owning(mac), identity, this.isSharedAdapter(mac));
  }

  /** An installed PC's other network port is a machine that we do not know, and must not install it again. */
  isInstalledBoard(identity: Identity): boolean {
    return this.machines.hasInstalledBoard(identity);
  }

  /** DHCP shows a UUID and no serial, so only a loader can tell whether it is that board. */
  mayBeInstalledBoard({ uuid, serial }: Identity): boolean {
    return !serial && !!uuid && this.machines.hasInstalledBoardWith(uuid);
  }

  isSharedAdapter(mac: string): boolean {
    return this.adaptersById.has(mac);
  }

  machineReserving(address: string): KnownMachine | undefined {
    return this.machines.reserving(address);
  }

  toSnapshot(): Snapshot {
    return this.withMachines(this.machines.all());
  }

  private withMachines(machines: KnownMachine[]): Snapshot {
    return {
      revision: this.revision,
      images: [...this.images],
      rules: [...this.rulesById.values()],
      machines,
      networks: [...this.networks],
      loaders: [...this.loadersById.values()],
      adapters: [...this.adaptersById.values()],
      sources: [...this.sourcesById.values()],
      brake: [...this.brakeById.values()],
      siblings: [...this.siblings],
    };
  }
}

function edit<Item extends { id: string }>(
  items: Map<string, Item>,
  { put, remove }: { put: Item[]; remove: string[] },
): Iterable<Item> {
  for (const id of remove) items.delete(id);
  for (const item of put) items.set(item.id, item);
  return items.values();
}

/** As on Apple's server, a default for every model comes before a default for some. Names settle the rest. */
function inMenuOrder(a: PolicyImage, b: PolicyImage): number {
  const group = (image: PolicyImage): number =>
    image.kind === 'nbi' && image.nbi.isDefault ? Math.min(image.nbi.models.length, 1) : 2;
  const [first, second] = [a.name.toLowerCase(), b.name.toLowerCase()];
  return group(a) - group(b) || Number(first > second) - Number(first < second) || a.serial - b.serial;
}
