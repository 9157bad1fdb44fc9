import { z } from 'zod';
import { Id } from './common.ts';
import { NetworkMode } from './networks.ts';

/** A network interface of the node that answers. */
export const HostInterface = z.object({
  /** The same as `name`. */
  id: z.string(),
  name: z.string(),
  /** IPv4. Empty for a served one that is down or gone. */
  addresses: z.array(z.object({ address: z.string(), cidr: z.string() })),
  /** Its address is leased, so a DHCP server is at work there. Null where the system does not say. */
  dynamic: z.boolean().nullable(),
  /** This host's default route leaves by it. Null where the system does not say. */
  defaultRoute: z.boolean().nullable(),
  /** What named it. Null if it is not served. */
  servedBy: z.enum(['flag', 'api']).nullable(),
  /** The stored networks of its subnets, with the modes that are or would be in force. */
  networks: z.array(z.object({ id: z.string(), cidr: z.string(), mode: NetworkMode })),
  /** Why it cannot be served from here. `command` starts the server again, with the privilege that it lacks. */
  obstacle: z.object({ message: z.string(), fix: z.string(), command: z.string().nullable() }).nullable(),
});
export type HostInterface = z.infer<typeof HostInterface>;

export const NewInterface = z.strictObject({
  name: Id,
  /** Needed if one of its subnets is already a network in mode `reserved` or `pool`. */
  handOutAddresses: z.boolean().default(false),
});
export type NewInterface = z.infer<typeof NewInterface>;
