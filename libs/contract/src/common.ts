import { parseMac } from '@bootline/dhcp';
import { z } from 'zod';

const MAX_PAGE_SIZE = 1000;

/** Text that PostgreSQL can store and that stays on one line of a log. */
export const line = (maxLength: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1, 'must not be empty')
    .max(maxLength, `must be at most ${maxLength} characters`)
    .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'must not hold control characters');

export const Id = line(64);
export const Name = line(200);
export const Model = line(255);
export const Label = line(255);
export const Uuid = z.guid('must be a UUID such as 00112233-4455-6677-8899-aabbccddeeff').toLowerCase();
export const Timestamp = z.iso.datetime();

/** Any usual spelling in, `aa:bb:cc:dd:ee:ff` out. */
export const MacInput = z
  .string()
  .max(64)
  .transform((text, context) => {
    const mac = parseMac(text);
    if (mac) return mac;
    context.addIssue({ code: 'custom', message: `"${text}" is not a MAC address; write it as aa:bb:cc:dd:ee:ff` });
    return z.NEVER;
  });

export const Checksum = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[0-9a-f]{64}$/, 'must be 64 hexadecimal digits');

export const Ipv4 = z.ipv4('must be an IPv4 address, such as 192.0.2.10');

/** `mac` is an Intel Mac. `bootp` is any device that speaks plain BOOTP. */
export const Firmware = z.enum([
  ...(['mac', 'mac-ppc', 'mac-arm'] as const),
  ...(['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64'] as const),
  ...(['raspberry-pi', 'u-boot', 'bootp'] as const),
]);
export type Firmware = z.infer<typeof Firmware>;

/** What a UEFI machine loads first: iPXE, or the signed shim and GRUB that Secure Boot accepts. */
export const Chain = z.enum(['ipxe', 'secure-boot']);
export type Chain = z.infer<typeof Chain>;

export const Problem = z.object({
  severity: z.enum(['error', 'warning']),
  message: z.string(),
  line: z.int().optional(),
});
export type Problem = z.infer<typeof Problem>;

/** An RFC 9457 problem document. */
export const ProblemDocument = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  errors: z.array(z.object({ field: z.string(), message: z.string(), line: z.int().optional() })).optional(),
});
export type ProblemDocument = z.infer<typeof ProblemDocument>;

/** A boolean in a query. */
export const Switch = z.enum(['true', 'false'], 'must be true or false').default('false');

export const ById = z.object({ id: Id });

const pageSize = `must be a whole number from 1 to ${MAX_PAGE_SIZE}`;
export const PageQuery = z.strictObject({
  limit: z.coerce.number<number>(pageSize).int(pageSize).min(1, pageSize).max(MAX_PAGE_SIZE, pageSize).default(100),
  cursor: line(2000).optional(),
});
export type PageQuery = z.infer<typeof PageQuery>;

export const SearchQuery = PageQuery.extend({ q: line(200).optional() });
export type SearchQuery = z.infer<typeof SearchQuery>;

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export const pageOf = <Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> =>
  z.object({ items: z.array(item), next: z.string().nullable() });
