import { z } from 'zod';
import { Chain, Ipv4, Label, MacInput, Model, Name, SearchQuery, Timestamp } from './common.ts';
import { MachineDhcp } from './dhcp-options.ts';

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
  lastSeenAt: Timestamp.nullable(),
  createdAt: Timestamp,
});
export type Machine = z.infer<typeof Machine>;

export const MachinePatch = z
  .strictObject({
    name: Name.nullable(),
    macs: z.array(MacInput).min(1, 'must hold at least one MAC address').max(64),
    uuid: z.guid('must be a UUID such as 00112233-4455-6677-8899-aabbccddeeff').toLowerCase().nullable(),
    model: Model.nullable(),
    labels: z.array(Label).max(200),
    address: Ipv4.nullable(),
    chain: Chain.nullable(),
    dhcp: MachineDhcp,
  })
  .partial();
export type MachinePatch = z.infer<typeof MachinePatch>;

export const NewMachine = MachinePatch.required({ macs: true });
export type NewMachine = z.infer<typeof NewMachine>;

export const MachineQuery = SearchQuery.extend({ mac: MacInput.optional(), model: Model.optional() });
export type MachineQuery = z.infer<typeof MachineQuery>;

export const ModelCount = z.object({ model: z.string(), machines: z.int() });
export type ModelCount = z.infer<typeof ModelCount>;
