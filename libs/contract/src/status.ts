import { z } from 'zod';
import { BootState } from './boots.ts';
import { Problem, Timestamp } from './common.ts';
import { NetworkMode } from './networks.ts';

export const WorkerStatus = z.object({
  name: z.enum(['dhcp', 'tftp', 'http']),
  state: z.enum(['starting', 'running', 'restarting', 'stopped']),
  port: z.int(),
  pid: z.int().nullable(),
  restarts: z.int(),
  /** Why it last ended, or why it cannot start. */
  lastError: z.string().nullable(),
  /** What it dropped or refused since the server started, with the latest example of each reason. */
  drops: z.array(z.object({ reason: z.string(), count: z.int(), lastMessage: z.string(), lastAt: Timestamp })),
});
export type WorkerStatus = z.infer<typeof WorkerStatus>;

export const Status = z.object({
  version: z.string(),
  startedAt: Timestamp,
  database: z.enum(['embedded', 'postgres']),
  /** True when no interface was named, so that only this computer can reach the boot services. */
  loopbackOnly: z.boolean(),
  interfaces: z.array(z.object({ name: z.string(), address: z.string(), cidr: z.string(), mode: NetworkMode })),
  workers: z.array(WorkerStatus),
  libraries: z.array(z.object({ path: z.string(), bundles: z.int(), problems: z.array(Problem) })),
});
export type Status = z.infer<typeof Status>;

export const Overview = z.object({
  /** Boots that started in the last 24 hours, by state. */
  lastDay: z.record(BootState, z.int()),
  machines: z.int(),
  images: z.object({ total: z.int(), offered: z.int(), broken: z.int() }),
});
export type Overview = z.infer<typeof Overview>;
