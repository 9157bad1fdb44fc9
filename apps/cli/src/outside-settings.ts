import { realpathSync, statSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { networkOf } from '@bootline/dhcp/internal';
import type { OutsideConfig } from '@bootline/workers';
import { UsageError } from './errors.ts';
import type { OutsideFlags } from './outside-flags.ts';
import { pathOf } from './values.ts';

export function outsideSettingsFrom(flags: OutsideFlags, pixiecoreFlag = '--pixiecore-api'): OutsideConfig {
  const apis: OutsideConfig['apis'] = [];
  if (flags.bsdpyApi !== undefined) apis.push({ protocol: 'bsdpy', url: apiUrl('--bsdpy-api', flags.bsdpyApi) });
  if (flags.pixiecoreApi !== undefined) {
    const url = apiUrl(pixiecoreFlag, flags.pixiecoreApi);
    if (url.includes('?') || /\/v1(\/boot)?\/?$/.test(url))
      throw new UsageError(
        `${pixiecoreFlag}: give only what comes before /v1/boot/MAC, such as http://192.0.2.5:4242.`,
      );
    apis.push({ protocol: 'pixiecore', url });
  }
  return {
    apis,
    timeoutMs: flags.outsideTimeout * 1000,
    folders: flags.outsideFiles.map((given) => folderOf('--outside-files', given)),
    clients: flags.outsideClient.map(subnetOf),
  };
}

/** The message leaves the text out, since it may hold a password. */
export function apiUrl(flag: string, text: string): string {
  const url = URL.parse(text);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new UsageError(`${flag}: give an http:// or https:// URL, such as http://192.0.2.5:4242.`);
  url.hash = '';
  return url.href;
}

export function folderOf(flag: string, given: string): OutsideConfig['folders'][number] {
  const path = pathOf(flag, given);
  try {
    if (statSync(path).isDirectory()) return { path, realPath: realpathSync(path) };
  } catch {
    // Missing, unreadable and not a folder all have the same fix.
  }
  throw new UsageError(`${flag}: "${given}" is not a folder that can be read. Give one that exists.`);
}

function subnetOf(text: string): string {
  const [, address = '', bits = '32'] = /^([^/]*)(?:\/(\d\d?))?$/.exec(text.trim()) ?? [];
  if (isIPv4(address) && Number(bits) <= 32) return networkOf(address, Number(bits));
  throw new UsageError(
    `--outside-client: "${text}" is not an IPv4 address or subnet, such as 192.0.2.7 or 192.0.2.0/24.`,
  );
}
