import { z } from 'zod';
import { Timestamp } from './common.ts';
import { Status, WorkerStatus } from './status.ts';

/** `degraded`: a worker is not running. `lagging`: it obeys old rules. `silent`: it vanished without stopping. */
export const NodeHealth = z.enum(['ok', 'degraded', 'lagging', 'silent', 'stopped']);
export type NodeHealth = z.infer<typeof NodeHealth>;

/** One server on this database, as it last described itself. */
export const ServerNode = z.object({
  id: z.string(),
  name: z.string(),
  health: NodeHealth,
  /** It is the one that answered this request. */
  self: z.boolean(),
  workersOnly: z.boolean(),
  version: z.string(),
  /** The revision of the configuration that it obeys. */
  revision: z.int(),
  startedAt: Timestamp,
  lastSeenAt: Timestamp,
  /** How far its clock is ahead of the database's. */
  clockOffsetMilliseconds: z.int(),
  interfaces: Status.shape.interfaces,
  workers: z.array(WorkerStatus.pick({ name: true, state: true, restarts: true, lastError: true })),
  libraries: z.array(z.string()),
  /** The background jobs that it does for all. */
  jobs: z.array(z.string()),
});
export type ServerNode = z.infer<typeof ServerNode>;
