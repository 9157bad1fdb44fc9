import { z } from 'zod';
import { Name } from './common.ts';

export const NetworkMode = z.enum(['off', 'watch', 'proxy']);
export type NetworkMode = z.infer<typeof NetworkMode>;

export const Network = z.object({ id: z.string(), name: z.string(), cidr: z.string(), mode: NetworkMode });
export type Network = z.infer<typeof Network>;

export const NetworkPatch = z.strictObject({ name: Name, mode: NetworkMode }).partial();
export type NetworkPatch = z.infer<typeof NetworkPatch>;
