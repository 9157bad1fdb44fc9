// The options and boot files of a dnsmasq configuration, for a client with given tags.
import type { Match } from '@bootline/contract';
import type { BootChoice, When } from '../boot-plan.ts';
import { BOOT_FILE, Code, type GivenOption, optionCode, TFTP_SERVER } from '../dhcp-options.ts';
import { Refusal } from '../problems.ts';
import type { Reading } from '../reading.ts';
import { isIpv4 } from '../values.ts';
import { type Setting, untagged } from './settings.ts';
import { needsOf, type Tags } from './tags.ts';

const MOST_OFFERS = 2000;
/** The names that `pxe-service` has for option 93, in the order of their codes. */
const SERVICES = [
  ...['x86pc', 'pc98', 'ia64_efi', 'alpha', 'arc_x86', 'intel_lean_client'],
  ...['ia32_efi', 'x86-64_efi', 'xscale_efi', 'bc_efi', 'arm32_efi', 'arm64_efi'],
];

export const isOffer = (key: string): boolean => /^(?:dhcp-option(?:-force)?|dhcp-boot|pxe-service|domain)$/.test(key);

interface Offer {
  setting: Setting;
  needs: ReturnType<typeof needsOf>;
  option?: GivenOption;
  boot?: Omit<BootChoice, 'when'> & { only?: When };
  used?: true;
}

export class Offering {
  private readonly reading: Reading;
  private readonly tags: Tags;
  /** The weakest first: a line with tags beats one without. */
  private readonly offers: Offer[];
  private readonly mentioned: Set<string>;

  constructor(reading: Reading, tags: Tags, settings: Setting[]) {
    this.reading = reading;
    this.tags = tags;
    if (settings.length > MOST_OFFERS)
      throw new Refusal(`The file has more than ${MOST_OFFERS} options and boot files.`);
    // Of the services for one architecture, the first is the menu's default.
    const isService = ({ key }: Setting): boolean => key === 'pxe-service';
    const rank = ({ setting, needs }: Offer): number => (needs.length > 0 ? 2 : setting.key === 'domain' ? 0 : 1);
    this.offers = [...settings.filter((setting) => !isService(setting)), ...settings.filter(isService).reverse()]
      .flatMap((setting) => {
        const read = tags.understands(setting) ? this.read(setting) : 'it depends on a tag that cannot be worked out';
        if (typeof read === 'string') reading.leaveOut(setting.at, setting.key, read);
        return typeof read === 'string' ? [] : { setting, needs: needsOf(setting), ...read };
      })
      .sort((a, b) => rank(a) - rank(b));
    this.mentioned = new Set(this.offers.flatMap(({ needs }) => needs.map(({ tag }) => tag)));
  }

  /** What the line offers, or why it is left out. */
  private read(setting: Setting): Pick<Offer, 'option' | 'boot'> | string {
    const { key, at } = setting;
    const [first = '', ...rest] = untagged(setting.fields);
    if (key === 'dhcp-boot') return { boot: { file: first, server: rest[1] || undefined, at } };
    if (key === 'pxe-service') {
      const [, name = '0', server] = rest;
      const code = /^\d+$/.test(first) ? Number(first) : SERVICES.indexOf(first.toLowerCase());
      // dnsmasq adds the layer number to a name without an extension. A number is the local disk, or a boot server.
      const file = /^\d+$/.test(name) ? '' : name.includes('.') ? name : `${name}.0`;
      if (!file)
        this.reading.warn(at, 'This service names no file. Where it is the first, no other boot file is carried over.');
      return { boot: { file, server, at, only: ({ architecture }) => architecture === code } };
    }
    if (key === 'domain')
      return rest.length > 0
        ? 'it is for some addresses only'
        : { option: { name: key, code: Code.domain, values: [first], at } };
    const code = /^\d+$/.test(first) ? Number(first) : optionCode(first.replace(/^option:/, ''));
    if (code === BOOT_FILE && rest[0]) return { boot: { file: rest[0], at } };
    if (code === TFTP_SERVER) return 'Bootline names itself as the TFTP server';
    if (this.tags.dependsOnClient(setting)) return 'only a boot file can depend on the kind of client';
    const values = rest.filter(Boolean);
    return { option: { name: `${key}=${first}`, code, values, at, ...(code && code > 127 && typeByShape(values)) } };
  }

  mentions(set: string[]): boolean {
    return set.some((tag) => this.mentioned.has(tag));
  }

  /** With `ownOnly`, those that ask for one of these tags: a machine gets the rest from its network. */
  options(set: string[], ownOnly = false): GivenOption[] {
    return this.offers.flatMap((offer) => {
      if (!offer.option || (ownOnly && offer.needs.every(({ negated }) => negated))) return [];
      if (!this.tags.when(offer.setting, set)) return [];
      offer.used = true;
      return offer.option;
    });
  }

  boot(match: Match, set: string[]): void {
    const choices = this.offers.flatMap((offer): BootChoice | [] => {
      const when = offer.boot && this.tags.when(offer.setting, set);
      if (!offer.boot || !when) return [];
      offer.used = true;
      const { only, ...choice } = offer.boot;
      return { ...choice, when: only ? (client) => only(client) && when(client) : when };
    });
    this.reading.addBoot(match, choices);
  }

  reportUnused(): void {
    for (const { setting, used } of this.offers)
      if (!used) this.reading.leaveOut(setting.at, setting.key, 'it applies to no imported network or machine');
  }
}

/** dnsmasq goes by a value's shape for codes that it does not know. A number's width cannot be told that way. */
function typeByShape(values: string[]): Pick<GivenOption, 'type'> {
  const [value = ''] = values;
  if (isIpv4(value)) return { type: 'addresses' };
  if (/^[\da-f]{2}(?::[\da-f]{2})+$/i.test(value.slice(0, 2000))) return { type: 'hex' };
  return values.length === 1 && !/^\d+[bsi]?$/.test(value) ? { type: 'text' } : {};
}
