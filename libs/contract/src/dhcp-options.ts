import { z } from 'zod';
import { Ipv4, line } from './common.ts';

/** `value` is text in every case; a list of addresses is separated by commas. */
export const CustomOption = z.strictObject({
  code: z.int().min(1).max(254),
  type: z.enum(['text', 'addresses', 'hex', 'uint8', 'uint16', 'uint32', 'boolean']),
  value: line(2000),
});
export type CustomOption = z.infer<typeof CustomOption>;

/** What a client is told along with its address. */
export const DhcpOptions = z.strictObject({
  router: Ipv4.nullable(),
  dns: z.array(Ipv4).max(16),
  domain: line(253).nullable(),
  searchList: z.array(line(253)).max(32),
  ntp: z.array(Ipv4).max(16),
  mtu: z.int().min(68).max(65_535).nullable(),
  customOptions: z.array(CustomOption).max(64),
});
export type DhcpOptions = z.infer<typeof DhcpOptions>;

/** Without `hostName`, a machine is sent its name if that is a valid host name. */
export const MachineDhcp = DhcpOptions.extend({
  hostName: line(253),
  /** Its file and authentication servers, which a Plan 9 or Inferno BOOTP client is told. */
  plan9: z.strictObject({ fs: Ipv4.nullable(), auth: Ipv4.nullable() }),
}).partial();
export type MachineDhcp = z.infer<typeof MachineDhcp>;
