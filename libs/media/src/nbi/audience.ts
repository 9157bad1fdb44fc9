// The lists that say which Macs an image is for.
import { parseMac } from '@bootline/dhcp';
import { quote, quoteSome } from '../problem.ts';
import type { KeyReader } from './key-reader.ts';
import type { NbiInfo } from './types.ts';

type Audience = Pick<NbiInfo, 'architectures' | 'models' | 'enabledMacs' | 'disabledMacs'>;

const ARCHITECTURE_NAME = /^\w[\w-]{0,31}$/;
const MAC_ARCHITECTURES = ['i386', 'ppc'];
const MODEL_IDENTIFIER = /^i?[A-Z][A-Za-z]*\d*,\d+$/;
const APPLE_MAC_SPELLING = /^[\da-f]{1,2}(:[\da-f]{1,2}){5}$/i;

export function readAudience(keys: KeyReader): Audience {
  return {
    architectures: readArchitectures(keys),
    models: readModels(keys),
    enabledMacs: readMacs(keys, 'EnabledMACAddresses'),
    disabledMacs: readMacs(keys, 'DisabledMACAddresses'),
  };
}

function readArchitectures(keys: KeyReader): string[] {
  const key = 'Architectures';
  if (!keys.has(key)) {
    keys.warn(key, 'is missing, which means PowerPC only. For Intel Macs, add it as an <array> that holds i386.');
    return ['ppc'];
  }
  const written = keys.list(key);
  if (written?.length === 0) keys.fail(key, 'is empty. List i386 for Intel Macs, ppc for PowerPC, or both.');

  const names = written?.filter((name) => ARCHITECTURE_NAME.test(name)) ?? [];
  const others = written?.filter((name) => !ARCHITECTURE_NAME.test(name)) ?? [];
  if (others.length > 0) keys.fail(key, `holds ${quoteSome(others)}. Each entry is a plain name: i386 or ppc.`);
  if (names.some((name) => name !== name.toLowerCase())) {
    keys.warn(key, 'has capital letters, and is read in lower case. Write i386 or ppc.');
  }
  const architectures = [...new Set(names.map((name) => name.toLowerCase()))];
  const unknown = architectures.filter((name) => !MAC_ARCHITECTURES.includes(name));
  if (unknown.length > 0) {
    keys.warn(
      key,
      `lists ${quoteSome(unknown)}, which no Mac asks for. Use i386 for every Intel Mac, 64-bit included.`,
    );
  }
  return architectures;
}

function readModels(keys: KeyReader): string[] {
  const key = 'EnabledSystemIdentifiers';
  const models = keys.list(key);
  if (!models) return [];
  const garbled = models.find((model) => /[\p{Cc}\p{Cs}]/u.test(model));
  if (garbled !== undefined) {
    keys.fail(key, `holds ${quote(garbled)}, which has control characters. Give each model its own <string>.`);
    return [];
  }
  // Odd entries stay: they match no Mac, whereas dropping the last of them would match every Mac.
  const odd = models.filter((model) => !MODEL_IDENTIFIER.test(model));
  if (odd.length > 0) {
    keys.warn(key, `holds ${quoteSome(odd)}. Models match exactly, so write one in each entry, like MacBookPro11,4.`);
  }
  warnOfDisabledModels(keys, models);
  return models;
}

/** Image builders fill this list with the models that an image supports; obeying it would hide the image from them. */
function warnOfDisabledModels(keys: KeyReader, models: string[]): void {
  const key = 'DisabledSystemIdentifiers';
  const value = keys.value(key);
  const disabled: unknown[] = Array.isArray(value) ? value : value ? [value] : [];
  if (disabled.length === 0) return;
  const count = disabled.length === 1 ? '1 model' : `${disabled.length} models`;
  const effect =
    models.length === 0
      ? 'Every model may boot this image; to limit that, list the allowed ones in EnabledSystemIdentifiers.'
      : 'Only EnabledSystemIdentifiers counts; to exclude a model, remove it from there.';
  keys.warn(key, `lists ${count}, but it is no deny list: Bootline ignores it, as Apple's server does. ${effect}`);
}

function readMacs(keys: KeyReader, key: 'EnabledMACAddresses' | 'DisabledMACAddresses'): string[] {
  const macs = new Set<string>();
  const unreadable: string[] = [];
  const respelled: string[] = [];
  for (const entry of keys.list(key) ?? []) {
    const mac = parseMac(entry);
    if (!mac) {
      unreadable.push(entry);
      continue;
    }
    macs.add(mac);
    if (!APPLE_MAC_SPELLING.test(entry)) respelled.push(entry);
  }
  if (unreadable.length > 0) {
    keys.fail(key, `holds ${quoteSome(unreadable)}: not a MAC address. Write each entry like 00:1b:63:84:45:e6.`);
  }
  if (respelled.length > 0) {
    keys.warn(
      key,
      `holds ${quoteSome(respelled)}. Bootline reads that, but Apple's server needs colons between bytes.`,
    );
  }
  return [...macs];
}
