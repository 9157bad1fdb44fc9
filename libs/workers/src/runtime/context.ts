import type { IndexedSnapshot } from '@bootline/policy';
import type { PacketLog } from '../capture/packet-log.ts';
import type { Claim } from '../claim.ts';
import type { Claims } from '../claims.ts';
import type { WorkerConfig } from '../config.ts';
import type { FileSupply } from '../files/file-supply.ts';
import type { Grants } from '../files/grants.ts';
import type { AddressService } from '../leases/address-service.ts';
import type { FromWorker } from '../messages.ts';
import type { LentImages } from '../outside/lent-images.ts';
import type { Outside } from '../outside/outside.ts';
import type { Selections } from '../selections.ts';
import type { Drops } from './drops.ts';
import type { Journal } from './journal.ts';

/** All that a service knows, and all that it can report. None of it waits for the database. */
export interface WorkerContext {
  config: WorkerConfig;
  snapshot: IndexedSnapshot;
  selections: Selections;
  grants: Grants;
  supply: FileSupply;
  journal: Journal;
  packets: PacketLog;
  drops: Drops;
  /** In the DHCP worker only. */
  readonly addresses: AddressService;
  claims: Omit<Claims, 'add' | 'all'>;
  /** Our addresses on which the syslog receiver listens. The worker that runs it announces them to the others. */
  syslog: { addresses: string[]; announce(addresses: string[]): void };
  /** Undefined unless an outside API is configured. */
  outside: Outside | undefined;
  lent: LentImages;
  /** Takes effect here at once, and in the other workers a moment later. */
  claim(claim: Claim): void;
  tell(message: FromWorker): void;
}
