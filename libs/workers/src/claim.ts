import { type Assignment, type Client, type Part, showsStart } from '@bootline/timeline';

/** An address belongs to the boot that last claimed it. Workers share claims through the control process. */
export interface Claim {
  bootId: string;
  address: string;
  at: number;
  /** The machine has its kernel, so its next boot request starts a new boot. */
  pastFirmware?: true;
  /** What is known of a PC, for its scripts and answer files. */
  client?: Client;
  /** The boot file image that it was given. Such programs ask for their other files by plain names. */
  tree?: { imageSerial: number; imageVersion: number };
  /** It was given this file of the plain root, whose other files are then its own too. `told` is for the filters. */
  plain?: { program: string; told?: string };
  /** Its image, when starting it changes what the machine boots next. `revision` is the snapshot's at the time. */
  given?: (Assignment & { revision: number; chosen: boolean }) | null;
  /** Which of that image's files it has received, and what each is. */
  received?: Record<string, Part>;
  /** When it last received one. */
  receivedAt?: number;
  /** It is a Mac that is to read its root image from us. */
  needsRoot?: boolean;
  calledHome?: true;
  /** The history has its start, and the snapshot whatever follows from that. */
  recorded?: true;
  /** The machine has started again within this boot, and has nothing of what it had. */
  afresh?: true;
  /** In place of a boot: DHCP has given the address to this MAC address, so whoever had it before has left. */
  leasedTo?: string;
  /** In place of an address: this node has begun the boot, which another may know by an id of its own. */
  began?: { mac: string; nodeId: string };
  /** In place of a boot: the MAC addresses that have booted before. */
  booted?: string[];
}

/** A DHCP offer alone is no install, here as in the history's count. */
export function isInstalling({ given, received }: Claim): boolean {
  return given?.installer === true && (given.chosen || received !== undefined);
}

/** Its `given` image has run, as far as we can tell. That spends a boot-once. */
export function hasStarted({ given, received = {}, calledHome }: Claim): boolean {
  const count = (part: Part): number => Object.values(received).filter((other) => other === part).length;
  return !!given && (calledHome ?? showsStart(given, count));
}

/** The boot file that this boot has received, if its image is one. */
export function programOf(claim: Claim | undefined): string | undefined {
  return Object.entries(claim?.received ?? {}).find(([, part]) => part === 'program')?.[0];
}

/** The `given` of a claim. A test spends nothing here, since the probe may borrow a real machine's MAC address. */
export function givenOf(assignment: Assignment, client: Client, revision: number, chosen: boolean): Claim['given'] {
  const matters = assignment.installer || assignment.armedAt !== undefined;
  return matters && !client.test && !client.watched ? { ...assignment, revision, chosen } : null;
}
