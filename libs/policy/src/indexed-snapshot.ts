import { type Identity, possibleSenders } from './identity.ts';
import type { PolicyImage } from './image.ts';
import { addTo, removeFrom } from './multimap.ts';
import type { PolicyNetwork } from './network.ts';
import { RuleIndex } from './rule-index.ts';
import { BRAKE_ID } from './snapshot.ts';
import type { Collections, KnownMachine, PresentLoader, Rule, Snapshot, SnapshotChange } from './snapshot.ts';

/** A snapshot arranged for look-ups, and kept current by changes. */
export class IndexedSnapshot {
  revision = 0;
  /** In menu order, which also settles which image is the default when no rule says. */
  images: readonly PolicyImage[] = [];
  rules = new RuleIndex([]);
  /** A new list after every change to a network. */
  networks: readonly PolicyNetwork[] = [];

  private readonly imagesById = new Map<string, PolicyImage>();
  private readonly rulesById = new Map<string, Rule>();
  private readonly machinesById = new Map<string, KnownMachine>();
  private readonly networksById = new Map<string, PolicyNetwork>();
  private readonly loadersById = new Map<string, PresentLoader>();
  private readonly adaptersById = new Map<string, Collections['adapters']>();
  private readonly brakeById = new Map<string, Collections['brake']>();
  private readonly machinesByAddress = new Map<string, KnownMachine>();
  private readonly installedByBoard = new Map<string, KnownMachine[]>();
  private readonly machinesByMac = new Map<string, KnownMachine[]>();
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
    if (edits.images) {
      this.images = [...edit(this.imagesById, edits.images)].sort(inMenuOrder);
      this.imagesBySerial = new Map(this.images.map((image) => [image.serial, image]));
    }
    if (edits.rules) this.rules = new RuleIndex(edit(this.rulesById, edits.rules));
    if (edits.networks) {
      this.networks = [...edit(this.networksById, edits.networks)];
      this.networksByCidr = new Map(this.networks.map((network) => [network.cidr, network]));
    }
    if (edits.loaders) edit(this.loadersById, edits.loaders);
    if (edits.adapters) edit(this.adaptersById, edits.adapters);
    if (edits.brake) edit(this.brakeById, edits.brake);
    for (const id of edits.machines?.remove ?? []) this.forgetMachine(id);
    for (const machine of edits.machines?.put ?? []) {
      this.forgetMachine(machine.id);
      this.machinesById.set(machine.id, machine);
      if (machine.address) this.machinesByAddress.set(machine.address, machine);
      const board = machine.installed ? boardOf(machine) : undefined;
      if (board) addTo(this.installedByBoard, board, machine);
      for (const mac of machine.macs) addTo(this.machinesByMac, mac, machine);
    }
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
    return possibleSenders(this.machinesByMac.get(mac) ?? [], identity, this.isSharedAdapter(mac));
  }

  /** An installed PC's other network port is a machine that we do not know, and must not install it again. */
  isInstalledBoard(identity: Identity): boolean {
    return this.installedByBoard.size > 0 && this.installedByBoard.has(boardOf(identity) ?? '');
  }

  isSharedAdapter(mac: string): boolean {
    return this.adaptersById.has(mac);
  }

  machineReserving(address: string): KnownMachine | undefined {
    return this.machinesByAddress.get(address);
  }

  toSnapshot(): Snapshot {
    return {
      revision: this.revision,
      images: [...this.images],
      rules: [...this.rulesById.values()],
      machines: [...this.machinesById.values()],
      networks: [...this.networks],
      loaders: [...this.loadersById.values()],
      adapters: [...this.adaptersById.values()],
      brake: [...this.brakeById.values()],
    };
  }

  private forgetMachine(id: string): void {
    const machine = this.machinesById.get(id);
    if (!machine) return;
    this.machinesById.delete(id);
    // Within one change, another machine may already have taken the address over.
    if (machine.address && this.machinesByAddress.get(machine.address) === machine)
      this.machinesByAddress.delete(machine.address);
    removeFrom(this.installedByBoard, boardOf(machine) ?? '', machine);
    for (const mac of machine.macs) removeFrom(this.machinesByMac, mac, machine);
  }
}

/** Boards can share a UUID, or a placeholder serial. Both together are taken for one board. */
function boardOf({ uuid, serial }: Identity): string | undefined {
  return uuid && serial ? `${uuid} ${serial}`.toLowerCase() : undefined;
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
