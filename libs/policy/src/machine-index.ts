import type { Identity } from './identity.ts';
import type { KnownMachine } from './snapshot.ts';

/** Its lists are replaced, never changed, so that a copy of the map can share them. */
type Lists = Map<string, readonly KnownMachine[]>;

/** The known machines, by everything that a packet can name them by. */
export class MachineIndex {
  constructor(
    private readonly byId = new Map<string, KnownMachine>(),
    private readonly byAddress = new Map<string, KnownMachine>(),
    private readonly byMac: Lists = new Map(),
    private readonly installedByBoard: Lists = new Map(),
    /** How many of those have each UUID. */
    private readonly boardsByUuid = new Map<string, number>(),
  ) {}

  copy(): MachineIndex {
    const { byId, byAddress, byMac, installedByBoard, boardsByUuid } = this;
    return new MachineIndex(
      new Map(byId),
      new Map(byAddress),
      new Map(byMac),
      new Map(installedByBoard),
      new Map(boardsByUuid),
    );
  }

  all(): KnownMachine[] {
    return [...this.byId.values()];
  }

  withId(id: string): KnownMachine | undefined {
    return this.byId.get(id);
  }

  owning(mac: string): readonly KnownMachine[] {
    return this.byMac.get(mac) ?? [];
  }

  reserving(address: string): KnownMachine | undefined {
    return this.byAddress.get(address);
  }

  hasInstalledBoard(identity: Identity): boolean {
    return this.installedByBoard.size > 0 && this.installedByBoard.has(boardOf(identity) ?? '');
  }

  hasInstalledBoardWith(uuid: string): boolean {
    return this.boardsByUuid.size > 0 && this.boardsByUuid.has(uuid.toLowerCase());
  }

  put(machine: KnownMachine): void {
    this.forget(machine.id);
    this.byId.set(machine.id, machine);
    if (machine.address) this.byAddress.set(machine.address, machine);
    const board = machine.installed ? boardOf(machine) : undefined;
    if (board) enlist(this.installedByBoard, board, machine);
    this.countBoard(machine, 1);
    for (const mac of machine.macs) enlist(this.byMac, mac, machine);
  }

  forget(id: string): void {
    const machine = this.byId.get(id);
    if (!machine) return;
    this.byId.delete(id);
    // Within one change, another machine may already have taken the address over.
    if (machine.address && this.byAddress.get(machine.address) === machine) this.byAddress.delete(machine.address);
    delist(this.installedByBoard, boardOf(machine) ?? '', machine);
    this.countBoard(machine, -1);
    for (const mac of machine.macs) delist(this.byMac, mac, machine);
  }

  private countBoard({ installed, uuid, serial }: KnownMachine, change: 1 | -1): void {
    if (!installed || !uuid || !serial) return;
    const key = uuid.toLowerCase();
    const count = (this.boardsByUuid.get(key) ?? 0) + change;
    if (count > 0) this.boardsByUuid.set(key, count);
    else this.boardsByUuid.delete(key);
  }
}

/** Boards can share a UUID, or a placeholder serial. Both together are taken for one board. */
function boardOf({ uuid, serial }: Identity): string | undefined {
  return uuid && serial ? `${uuid} ${serial}`.toLowerCase() : undefined;
}

function enlist(lists: Lists, key: string, machine: KnownMachine): void {
  lists.set(key, lists.get(key)?.concat(machine) ?? [machine]);
}

function delist(lists: Lists, key: string, machine: KnownMachine): void {
  const rest = lists.get(key)?.filter((other) => other !== machine) ?? [];
  if (rest.length > 0) lists.set(key, rest);
  else lists.delete(key);
}
