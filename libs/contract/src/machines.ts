import { z } from 'zod';
import { Chain, Id, Ipv4, Label, line, MacInput, Model, Name, SearchQuery, Switch, Timestamp, Uuid } from './common.ts';
import { MachineDhcp } from './dhcp-options.ts';
import { Moment } from './list-filters.ts';

const HttpUrl = line(2000).regex(/^https?:\/\/\S+$/i, 'must be an http:// or https:// URL');

/** What a Smee or Tinkerbell record says about a machine's boot. */
export const MachineNetboot = z.strictObject({
  allowPxe: z.boolean(),
  disabled: z.literal(true).optional(),
  /** Beats `script`. */
  scriptUrl: HttpUrl.optional(),
  script: z
    .string()
    .max(65_536)
    .regex(/^[^\0\p{Cs}]*$/u, 'must be text')
    .optional(),
  console: line(255).optional(),
  facility: line(255).optional(),
  vlan: line(16).optional(),
  arch: line(64).optional(),
  osie: z
    .strictObject({ baseUrl: HttpUrl, kernel: line(255), initrd: line(255) })
    .partial()
    .optional(),
});
export type MachineNetboot = z.infer<typeof MachineNetboot>;

export const Machine = z.object({
  id: z.string(),
  name: z.string().nullable(),
  macs: z.array(z.string()),
  uuid: z.string().nullable(),
  model: z.string().nullable(),
  labels: z.array(z.string()),
  /** Its reservation. */
  address: z.string().nullable(),
  /** Null follows its image and its network. */
  chain: Chain.nullable(),
  /** What is given here replaces its network's value. */
  dhcp: MachineDhcp,
  /** Only an import or a watched source sets this. */
  netboot: MachineNetboot.nullable(),
  /** The watched source that owns it. While there is one, only its boot-once, `installedAt` and `bmc` can be changed here. */
  source: z.string().nullable(),
  /** A Mac's everyday name, such as "iMac (27-inch, Late 2013)", where it is known. */
  modelName: z.string().nullable(),
  vendor: z.string().nullable(),
  serial: z.string().nullable(),
  /** As of its last boot. */
  firmware: z.string().nullable(),
  networkId: z.string().nullable(),
  /** The image that it boots next, once. Null again when that is spent or has expired. */
  bootOnce: z.string().nullable(),
  /** Tells one arming from the next. The boot that is given this one shows the same value. */
  bootOnceArmedAt: Timestamp.nullable(),
  bootOnceExpiresAt: Timestamp.nullable(),
  /** When a PC was served an installer. While this is set, it is offered none and its default is its disk. */
  installedAt: Timestamp.nullable(),
  /** The password is never shown. */
  bmc: z.object({ url: z.string(), username: z.string(), fingerprint: z.string().nullable() }).nullable(),
  /** Other machines that have one of its MAC addresses, or its UUID. They are never merged unasked. */
  clashes: z.array(
    z.object({
      kind: z.enum(['mac', 'uuid']),
      value: z.string(),
      /** The MAC address is marked as a shared adapter, so this is expected. */
      sharedAdapter: z.boolean(),
      /** At most ten. */
      machines: z.array(z.object({ id: z.string(), name: z.string().nullable(), model: z.string().nullable() })),
    }),
  ),
  lastSeenAt: Timestamp.nullable(),
  createdAt: Timestamp,
});
export type Machine = z.infer<typeof Machine>;

export const MachinePatch = z
  .strictObject({
    name: Name.nullable(),
    macs: z.array(MacInput).min(1, 'must hold at least one MAC address').max(64),
    uuid: Uuid.nullable(),
    model: Model.nullable(),
    labels: z.array(Label).max(200),
    address: Ipv4.nullable(),
    chain: Chain.nullable(),
    dhcp: MachineDhcp,
    vendor: Model.nullable(),
    serial: Model.nullable(),
    bootOnce: Id.nullable(),
    /** Left out when arming, 24 hours from now. */
    bootOnceExpiresAt: z.iso.datetime({ offset: true }),
    /** Only null can be set: it lets the machine be offered installers again. */
    installedAt: z.null(),
    /** Only null can be set: it drops what an import brought. */
    netboot: z.null(),
    /** Without `password`, the stored one is kept as long as `url` is the same. `fingerprint` pins a self-signed certificate by SHA-256. */
    bmc: z
      .strictObject({
        url: line(500),
        username: line(200),
        password: z.string().max(1000).optional(),
        fingerprint: line(100).nullable().optional(),
      })
      .nullable(),
  })
  .partial();
export type MachinePatch = z.infer<typeof MachinePatch>;

export const NewMachine = MachinePatch.required({ macs: true });
export type NewMachine = z.infer<typeof NewMachine>;

export const MachineQuery = SearchQuery.extend({
  exact: Switch.describe('With `true`, `q` must be all of a field, not just part of one.'),
  mac: MacInput.optional(),
  model: Model.optional(),
  label: Label.optional(),
  source: line(4096).optional(),
  only: z.enum(['armed', 'clashing', 'installed', 'unnamed']).optional(),
  notSeenSince: Moment.optional().describe(
    'Only machines that were added before this, and have since neither asked to boot nor renewed a lease.',
  ),
});
export type MachineQuery = z.infer<typeof MachineQuery>;

export const ModelCount = z.object({ model: z.string(), modelName: z.string().nullable(), machines: z.int() });
export type ModelCount = z.infer<typeof ModelCount>;

export const LabelCount = z.object({ label: z.string(), machines: z.int() });
export type LabelCount = z.infer<typeof LabelCount>;

const MOST_AT_ONCE = 1000;
const tooMany = `must hold at most ${MOST_AT_ONCE} machines; send the rest in another request`;

/** All or nothing. */
export const BulkCreate = z.strictObject({
  items: z.array(NewMachine).min(1, 'must hold at least one machine').max(MOST_AT_ONCE, tooMany),
});
export type BulkCreate = z.infer<typeof BulkCreate>;

/** All or nothing. */
export const BulkEdit = z.strictObject({
  ids: z.array(Id).min(1, 'must hold at least one id').max(MOST_AT_ONCE, tooMany),
  set: MachinePatch.pick({ chain: true, bootOnce: true, bootOnceExpiresAt: true, installedAt: true }).optional(),
  addLabels: z.array(Label).max(200).optional(),
  removeLabels: z.array(Label).max(200).optional(),
  /** Forget these machines instead. */
  remove: z.literal(true).optional(),
});
export type BulkEdit = z.infer<typeof BulkEdit>;

/** The other machine's MAC addresses, labels and boots move to this one, and fill what this one lacks. */
export const Merge = z.strictObject({ otherId: Id });

/** Its id is its MAC address. */
export const SharedAdapter = z.object({ id: z.string() });
export const NewSharedAdapter = z.strictObject({ mac: MacInput });

export const PowerRequest = z.strictObject({
  /** `wake` is Wake-on-LAN, and the others go to the machine's Redfish controller. `none` only sets `nextBoot`. */
  action: z.enum(['wake', 'on', 'restart', 'shutdown', 'off', 'none']),
  nextBoot: z.enum(['network', 'disk']).optional(),
});
export type PowerRequest = z.infer<typeof PowerRequest>;

export const PowerResult = z.object({ message: z.string() });
export const PowerState = z.object({ state: z.enum(['on', 'off', 'changing']), nextBoot: z.string().nullable() });
export type PowerState = z.infer<typeof PowerState>;
