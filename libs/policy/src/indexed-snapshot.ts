import { possibleSenders } from './identity.ts';
import { addTo, removeFrom } from './multimap.ts';
import { RuleIndex } from './rule-index.ts';
import type { KnownMachine, PolicyImage, PolicyNetwork, Rule, Snapshot, SnapshotChange } from './snapshot.ts';

/** A snapshot arranged for look-ups, and kept current by changes. */
export class IndexedSnapshot {
  revision = 0;
  /** In menu order, which also settles which image is the default when no rule says. */
  images: readonly PolicyImage[] = [];
  rules = new RuleIndex([]);

  private readonly imagesById = new Map<string, PolicyImage>();
  private readonly rulesById = new Map<string, Rule>();
  private readonly machinesById = new Map<string, KnownMachine>();
  private readonly networksById = new Map<string, PolicyNetwork>();
  private readonly machinesByMac = new Map<string, KnownMachine[]>();
  private imagesBySerial = new Map<number, PolicyImage>();
  private networksByCidr = new Map<string, PolicyNetwork>();

  constructor({ revision, images, rules, machines, networks }: Snapshot) {
    const all = <Item>(put: Item[]): { put: Item[]; remove: string[] } => ({ put, remove: [] });
    this.apply({
      revision,
      edits: { images: all(images), rules: all(rules), machines: all(machines), networks: all(networks) },
    });
  }

  apply({ revision, edits }: SnapshotChange): void {
    this.revision = revision;
    if (edits.images) {
      this.images = [...edit(this.imagesById, edits.images)].sort(inMenuOrder);
      this.imagesBySerial = new Map(this.images.map((image) => [image.serial, image]));
    }
    if (edits.rules) this.rules = new RuleIndex(edit(this.rulesById, edits.rules));
    if (edits.networks) {
      const networks = [...edit(this.networksById, edits.networks)];
      this.networksByCidr = new Map(networks.map((network) => [network.cidr, network]));
    }
    for (const id of edits.machines?.remove ?? []) this.forgetMachine(id);
    for (const machine of edits.machines?.put ?? []) {
      this.forgetMachine(machine.id);
      this.machinesById.set(machine.id, machine);
      for (const mac of machine.macs) addTo(this.machinesByMac, mac, machine);
    }
  }

  imageWithSerial(serial: number): PolicyImage | undefined {
    return this.imagesBySerial.get(serial);
  }

  networkAt(cidr: string): PolicyNetwork | undefined {
    return this.networksByCidr.get(cidr);
  }

  machinesLike(mac: string, model: string | undefined): readonly KnownMachine[] {
    return possibleSenders(this.machinesByMac.get(mac) ?? [], model);
  }

  toSnapshot(): Snapshot {
    return {
      revision: this.revision,
      images: [...this.images],
      rules: [...this.rulesById.values()],
      machines: [...this.machinesById.values()],
      networks: [...this.networksById.values()],
    };
  }

  private forgetMachine(id: string): void {
    const machine = this.machinesById.get(id);
    if (!machine) return;
    this.machinesById.delete(id);
    for (const mac of machine.macs) removeFrom(this.machinesByMac, mac, machine);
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
  const group = ({ nbi }: PolicyImage): number => (nbi.isDefault ? Math.min(nbi.models.length, 1) : 2);
  const [first, second] = [a.name.toLowerCase(), b.name.toLowerCase()];
  return group(a) - group(b) || Number(first > second) - Number(first < second) || a.serial - b.serial;
}
