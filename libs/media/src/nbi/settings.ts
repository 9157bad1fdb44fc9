// The meaning of an NBImageInfo.plist, as far as it can be told without the bundle's files or the network.
import { imageId } from '@bootline/bsdp';
import type { Plist } from '../plist/parse-plist.ts';
import { quote, warning } from '../problem.ts';
import { readAudience } from './audience.ts';
import { KeyReader } from './key-reader.ts';
import { isHost, readInnerPath, readRootPath, type DeclaredRoot } from './root-path.ts';
import { INFO_FILE, type NbiInfo, type NbiType } from './types.ts';

export interface NbiSettings {
  info: NbiInfo;
  bsdpId: number | null;
  bootFile: string | null;
  root: DeclaredRoot | null;
  loadBalanceHost: string | null;
  /** Holds the problems so far; later checks add theirs through it, so that they carry the key's line. */
  keys: KeyReader;
}

const TYPES: NbiType[] = ['HTTP', 'NFS', 'Classic', 'BootFileOnly'];
const KIND_MAC_OS_9 = 0;
const KIND_MAC_OS_X = 1;
const KIND_DIAGNOSTICS = 3;

/** What is known of a bundle whose plist cannot be read. */
export function unknownInfo(): NbiInfo {
  return {
    name: null,
    description: null,
    osVersion: null,
    index: null,
    kind: null,
    install: false,
    type: null,
    enabled: true,
    isDefault: false,
    architectures: [],
    models: [],
    enabledMacs: [],
    disabledMacs: [],
    filterOnly: false,
    diskless: false,
  };
}

/** Says what a plist is when it is not an NBImageInfo.plist, to finish a sentence that starts with its name. */
export function describeOtherPlist(plist: Plist): string | undefined {
  const keys = new KeyReader(plist);
  const hasOwnKey = (['Index', 'BootFile', 'RootPath', 'IsInstall'] as const).some((key) => keys.has(key));
  if (hasOwnKey || (keys.has('Name') && keys.has('Type'))) return undefined;
  if ('SupportedBoardIds' in plist.values || 'SupportedModelProperties' in plist.values) {
    return 'is a PlatformSupport.plist, which lists the Macs that a system runs on, and does not describe an image';
  }
  if ('Kernel Flags' in plist.values) {
    return 'is a com.apple.Boot.plist, which holds kernel flags, and does not describe an image';
  }
  return 'is a property list with none of the keys Index, BootFile and RootPath, and does not describe an image';
}

export function readSettings(plist: Plist): NbiSettings {
  const keys = new KeyReader(plist);
  keys.problems.push(...plist.doubts.map((doubt) => warning(`${INFO_FILE} ${doubt}`)));

  const name = readName(keys);
  const index = readIndex(keys);
  const type = readType(keys);
  const kind = readKind(keys, type);
  const install = keys.flag('IsInstall', false);
  const info: NbiInfo = {
    name,
    description: displayText(keys.value('Description')),
    osVersion: displayText(keys.value('osVersion')),
    index,
    kind,
    install,
    type,
    enabled: keys.flag('IsEnabled', true),
    isDefault: keys.flag('IsDefault', false),
    ...readAudience(keys),
    filterOnly: keys.flag('FilterOnly', kind === KIND_DIAGNOSTICS),
    diskless: type === 'Classic' || (type !== 'BootFileOnly' && keys.flag('SupportsDiskless', false)),
  };
  const bootFile = keys.requiredText('BootFile', "the booter's file name, usually booter");
  return {
    info,
    bsdpId: index === null || kind === null ? null : imageId({ install, kind, index }),
    bootFile: bootFile === null ? null : readInnerPath(keys, 'BootFile', bootFile),
    root: type === 'HTTP' || type === 'NFS' ? readRootPath(keys, type) : null,
    loadBalanceHost: readLoadBalanceHost(keys),
    keys,
  };
}

/** One line that is safe for a Mac's menu, a terminal and a database column. */
function displayText(value: unknown): string | null {
  if (typeof value !== 'string' && typeof value !== 'number') return null;
  const line = String(value).replace(/[\p{Cc}\p{Cs}]+/gu, ' ');
  return line.trim() || null;
}

function readName(keys: KeyReader): string | null {
  const wanted = 'the text for the startup menu';
  const written = keys.requiredText('Name', wanted);
  if (written === null) return null;
  const name = displayText(written);
  if (name === null) return keys.fail('Name', `has only control characters. Fill in ${wanted}.`);
  if (name !== written) keys.warn('Name', 'has line breaks or control characters, shown as spaces. Remove them.');
  return name;
}

function readIndex(keys: KeyReader): number | null {
  const wanted = 'an <integer> from 1 to 65535 that no other image uses';
  if (!keys.has('Index')) return keys.fail('Index', `is missing. Add it, as ${wanted}.`);
  return keys.integer('Index', 1, 65535) ?? keys.fail('Index', `is ${quote(keys.value('Index'))}. Make it ${wanted}.`);
}

function readType(keys: KeyReader): NbiType | null {
  const wanted = 'HTTP, NFS or BootFileOnly';
  const written = keys.requiredText('Type', wanted);
  if (written === null) return null;
  const type = TYPES.find((known) => known.toLowerCase() === written.toLowerCase());
  if (!type) return keys.fail('Type', `is ${quote(written)}. Set it to ${wanted}.`);
  if (type === 'Classic') {
    keys.fail('Type', 'is Classic: Mac OS 9 boots over AFP, which Bootline does not serve. Use an HTTP or NFS image.');
  } else if (type !== written) {
    keys.warn('Type', `is ${quote(written)}, and is read as ${type}. Apple's server needs exactly that spelling.`);
  }
  return type;
}

function readKind(keys: KeyReader, type: NbiType | null): number | null {
  const kind = keys.integer('Kind', 0, 127);
  if (kind !== null || type === null) return kind;
  const found = keys.has('Kind') ? quote(keys.value('Kind')) : 'missing';
  const fix = 'Set it to 1 for macOS, 2 for macOS Server or 3 for diagnostics.';
  if (type === 'BootFileOnly') return keys.fail('Kind', `is ${found}, and Type BootFileOnly needs one. ${fix}`);
  const fallback = type === 'Classic' ? KIND_MAC_OS_9 : KIND_MAC_OS_X;
  if (keys.has('Kind'))
    keys.warn('Kind', `is ${found}, not a number from 0 to 127, so it counts as ${fallback}. ${fix}`);
  return fallback;
}

function readLoadBalanceHost(keys: KeyReader): string | null {
  const value = keys.value('LoadBalanceServer');
  const host = typeof value === 'string' ? value.trim() : value;
  if (host === undefined || host === '') return null;
  if (typeof host === 'string' && isHost(host)) return host;
  return keys.fail('LoadBalanceServer', `is ${quote(value)}. Give an IPv4 address or a host name, or remove the key.`);
}
