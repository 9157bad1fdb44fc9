import { z } from 'zod';
import { ChangeEntry } from './audit.ts';
import { Model, Name, Timestamp } from './common.ts';
import { TraceStep } from './explain.ts';

export const BootState = z.enum(['active', 'served', 'booted', 'stalled', 'refused', 'observed']);
export type BootState = z.infer<typeof BootState>;

/**
 * How far it got. A Mac: `asked`, `chosen`, `loader`, `kernel`, `root`.
 * A PC gets its loader before it has an image: `asked`, `loader`, `chosen`, `kernel`, `initrd`.
 * A boot file or a script ends at `program`.
 */
export const BootStage = z.enum(['asked', 'chosen', 'loader', 'kernel', 'root', 'initrd', 'program']);
export type BootStage = z.infer<typeof BootStage>;

export const Boot = z.object({
  id: z.string(),
  mac: z.string(),
  model: z.string().nullable(),
  /** A Mac's everyday name, where it is known. */
  modelName: z.string().nullable(),
  vendor: z.string().nullable(),
  serial: z.string().nullable(),
  uuid: z.string().nullable(),
  firmware: z.string(),
  address: z.string().nullable(),
  machineId: z.string().nullable(),
  machineName: z.string().nullable(),
  networkId: z.string().nullable(),
  /** The node that served it. */
  nodeId: z.string().nullable(),
  nodeName: z.string().nullable(),
  imageId: z.string().nullable(),
  imageName: z.string().nullable(),
  imageVersion: z.int().nullable(),
  state: BootState,
  stage: BootStage,
  cause: z.object({ code: z.string(), message: z.string(), fix: z.string() }).nullable(),
  /** Played by the probe, not by a real machine. */
  test: z.boolean(),
  bytes: z.number(),
  startedAt: Timestamp,
  lastEventAt: Timestamp,
});
export type Boot = z.infer<typeof Boot>;

export const BootEvent = z.object({
  id: z.string(),
  type: z.string(),
  protocol: z.enum(['bsdp', 'dhcp', 'loader', 'tftp', 'http', 'syslog']),
  level: z.enum(['info', 'warning', 'error']),
  /** The event as a sentence. */
  message: z.string(),
  at: Timestamp,
  lastAt: Timestamp,
  /** How often it happened between `at` and `lastAt`. */
  count: z.int(),
  transfer: z
    .object({
      file: z.string(),
      /** Null for a file that the boot is not known to need. */
      part: z.string().nullable(),
      size: z.number().nullable(),
      bytes: z.number(),
      retransmissions: z.int(),
      outcome: z.string(),
    })
    .nullable(),
});
export type BootEvent = z.infer<typeof BootEvent>;

export const BootWithEvents = Boot.extend({
  events: z.array(BootEvent),
  /** Why each image was offered or withheld, as things stood at the time. */
  trace: z.array(TraceStep),
  /** The rule that allowed its image or made it the default, by the name that it had then. */
  entitlement: z.object({ id: z.string(), name: z.string() }).nullable(),
  /** Set if its image was a boot-once: the machine's `bootOnceArmedAt` then. */
  bootOnceArmedAt: Timestamp.nullable(),
  /** There is evidence that it started its image, which is what spends a boot-once. */
  started: z.boolean(),
  /** The change that gave it its image: the boot-once, or the latest to its rule, its labels or the image before then. */
  change: ChangeEntry.nullable(),
});
export type BootWithEvents = z.infer<typeof BootWithEvents>;

const SocketAddress = z.object({ address: z.string(), port: z.int() });

export const BootPacket = z.object({
  id: z.string(),
  at: Timestamp,
  lastAt: Timestamp,
  /** How many copies there were between `at` and `lastAt`. */
  count: z.int(),
  /** `in` is towards this server. */
  direction: z.enum(['in', 'out']),
  source: SocketAddress,
  destination: SocketAddress,
  /** `pxe` is DHCP on the boot server port, 4011. */
  protocol: z.enum(['dhcp', 'bootp', 'bsdp', 'pxe', 'dhcpv6', 'tftp']),
  /** Bytes of UDP payload. */
  length: z.int(),
  summary: z.string(),
  /** `code` is an option's number. A `nested` field is a sub-option of the option above it. */
  fields: z.array(z.object({ name: z.string(), value: z.string(), code: z.int().nullable(), nested: z.boolean() })),
});
export type BootPacket = z.infer<typeof BootPacket>;

export const BootPackets = z.object({
  items: z.array(BootPacket),
  /** A boot's packets are limited, and always come as one page. */
  next: z.null(),
  /** How many more there were, past the limits. */
  leftOut: z.int(),
});
export type BootPackets = z.infer<typeof BootPackets>;

export const TestBootRequest = z.strictObject({
  /** Left out, a Mac if some image is offered to one, and otherwise a PC. */
  firmware: z.enum(['mac', 'bios', 'uefi-x64']).optional(),
  /** Left out, a model that some image is offered to. */
  model: Model.max(100)
    .regex(/^[ -~]*$/, 'must be plain ASCII, such as iMac14,2')
    .optional(),
  /** An image's name or index. Left out, the default. */
  image: Name.optional(),
});
export type TestBootRequest = z.infer<typeof TestBootRequest>;

export const TestBootResult = z.object({
  ok: z.boolean(),
  /** Null if the server never heard the probe. */
  bootId: z.string().nullable(),
  mac: z.string(),
  model: z.string(),
  error: z.string().nullable(),
  steps: z.array(z.object({ step: z.string(), ok: z.boolean(), summary: z.string(), milliseconds: z.number() })),
});
export type TestBootResult = z.infer<typeof TestBootResult>;
