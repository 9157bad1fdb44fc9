// The names under which loaders ask for scripts. TFTP has no query, so everything travels in the path:
//
//   bootline/PASS/LOADER/CHOICE/mac=…/firmware=…/uuid=…/vendor=…/model=…/serial=…/script
//
// iPXE sends the last three in hexadecimal. GRUB cannot, and writes `~20` for a space and so on. Neither uses `%`,
// so a name reads the same whether or not HTTP has decoded it.
import { parseMac } from '@bootline/dhcp';
import type { PxeFirmware } from '../firmware.ts';
import { parseUuid } from '../uuid.ts';
import type { ScriptLoader } from './dialect.ts';
import { encodePath, withoutControls } from './text.ts';

/** What a loader says about its machine. */
export interface LoaderFacts {
  mac?: string;
  firmware?: PxeFirmware;
  uuid?: string;
  vendor?: string;
  model?: string;
  serial?: string;
}

export type ScriptRequest =
  | { step: 'start'; loader: 'ipxe' | 'grub'; pass?: string }
  | { step: 'choose'; loader: ScriptLoader; pass?: string; choice: 'menu' | 'disk' | number; facts: LoaderFacts };

/** What a site's own DHCP server gives to iPXE. */
export const START_SCRIPT_PATH = 'bootline.ipxe';

const FACTS = ['mac', 'firmware', 'uuid', 'vendor', 'model', 'serial'] as const;
const MAX_FACT_LENGTH = 255;
/** Far more than six facts need; it bounds the work that a made-up name can cause. */
const MAX_NAME_LENGTH = 4096;
const NO_PASS = '-';

const START = /^start\/([\da-v]+)\.ipxe$/;
const GRUB_CONFIG = /(?:^|\/)grub\.cfg$/;
const CHOOSE = /^bootline\/(-|[\da-v]+)\/(ipxe|grub|u-boot)\/(menu|disk|\d{1,15})\/(.*)\/script$/s;
/** A GRUB without its `regexp` command sends values unescaped, so a slash alone does not end one. */
const NEXT_FACT = new RegExp(`/(?=(?:${FACTS.join('|')})=)`);

/** iPXE's `${platform}-${buildarch}` and GRUB's `$grub_platform-$grub_cpu`. */
export const PLATFORMS = new Map<string, PxeFirmware>([
  ['pcbios-i386', 'bios'],
  ['pcbios-x86_64', 'bios'],
  ['pc-i386', 'bios'],
  ['efi-i386', 'uefi-ia32'],
  ['efi-x86_64', 'uefi-x64'],
  ['efi-arm64', 'uefi-arm64'],
  ['u-boot', 'u-boot'],
]);

export function startScriptPath(pass: string): string {
  return `start/${encodePath(pass)}.ipxe`;
}

/** `choice` and `facts` are in the loader's own language, which fills them in. */
export function choosePath(
  loader: ScriptLoader,
  pass: string | undefined,
  choice: string,
  facts: Partial<Record<keyof LoaderFacts, string>>,
): string {
  const fields = FACTS.map((fact) => `${fact}=${facts[fact] ?? ''}`);
  return ['bootline', pass ? encodePath(pass) : NO_PASS, loader, choice, ...fields, 'script'].join('/');
}

/** `name` is a TFTP name as it came, or an HTTP path after percent-decoding and without its query. */
export function readScriptRequest(name: string): ScriptRequest | undefined {
  if (name.length > MAX_NAME_LENGTH) return undefined;
  const path = name.replace(/^\/+/, '');
  if (path === START_SCRIPT_PATH) return { step: 'start', loader: 'ipxe' };
  // Each distribution builds another prefix into its signed GRUB.
  if (GRUB_CONFIG.test(path)) return { step: 'start', loader: 'grub' };
  const startPass = START.exec(path)?.[1];
  if (startPass) return { step: 'start', loader: 'ipxe', pass: startPass };

  const [, pass, program, choice, fields] = CHOOSE.exec(path) ?? [];
  if (fields === undefined) return undefined;
  const loader = program as ScriptLoader;
  return {
    step: 'choose',
    loader,
    ...(pass === NO_PASS ? {} : { pass }),
    choice: choice === 'menu' || choice === 'disk' ? choice : Number(choice),
    facts: readFacts(loader, fields.split(NEXT_FACT)),
  };
}

function readFacts(loader: ScriptLoader, fields: string[]): LoaderFacts {
  const sent = (fact: keyof LoaderFacts): string =>
    fields.find((field) => field.startsWith(`${fact}=`))?.slice(fact.length + 1) ?? '';
  const text = (fact: keyof LoaderFacts): string =>
    tidyFact(loader === 'ipxe' ? fromHex(sent(fact)) : fromTildes(sent(fact)));
  const facts: LoaderFacts = {
    mac: parseMac(sent('mac')),
    firmware: PLATFORMS.get(sent('firmware')),
    uuid: parseUuid(sent('uuid')),
    vendor: text('vendor'),
    model: text('model'),
    serial: text('serial'),
  };
  return Object.fromEntries(Object.entries(facts).filter(([, value]) => value));
}

function fromHex(value: string): string {
  return Buffer.from(value, 'hex').toString();
}

function fromTildes(value: string): string {
  return value.replace(/~([0-7][\dA-F])/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** SMBIOS strings are often padded with spaces. The round trip through UTF-8 mends a character that the cut split. */
export function tidyFact(value: string): string {
  return Buffer.from(withoutControls(value).trim().slice(0, MAX_FACT_LENGTH)).toString().trim();
}
