import { existsSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { unescape } from 'node:querystring';
import { UsageError } from '../errors.ts';
import { apiUrl } from '../outside-settings.ts';
import type { ServeFlags } from '../serve/flags.ts';
import { pathOf } from '../values.ts';
import type { BsdpyFlags } from './command.ts';

const DEFAULT_PATH = '/nbi';

/** The flags of `serve` that BSDPy's flags and variables stand for. One of `serve`'s own beats either. */
export function translate(given: BsdpyFlags, environment: NodeJS.ProcessEnv): { flags: ServeFlags; notes: string[] } {
  const notes: string[] = [];
  const variable = (name: string, older = name): string | undefined =>
    environment[`BSDPY_${name}`]?.trim() || environment[`DOCKER_BSDPY_${older}`]?.trim() || undefined;
  const either = (flag: string, value: string | undefined, name: string, older?: string): string | undefined => {
    const set = variable(name, older);
    if (value !== undefined && set !== undefined && set !== value)
      notes.push(`${flag} ${value} is used, and not the variable's "${set}". BSDPy would have taken the variable.`);
    return value ?? set;
  };

  const iface = either('-i', given.iface, 'IFACE');
  const path = either('-p', given.path, 'NBI_PATH', 'PATH');
  const proto = either('-r', given.proto, 'PROTO')?.toLowerCase();
  if (proto !== undefined && proto !== 'http' && proto !== 'nfs')
    throw new UsageError(`BSDPY_PROTO is "${proto}". Give http or nfs.`);
  const address = variable('IP');
  if (address !== undefined && !isIPv4(address))
    throw new UsageError(`BSDPY_IP is "${address}". Give the IPv4 address that Macs reach this server at.`);
  if (variable('API_KEY'))
    notes.push('BSDPY_API_KEY is not sent, and BSDPy never sent it either. Put credentials in BSDPY_API_URL.');
  if (environment.DB_PORT_6379_TCP_ADDR) notes.push("Redis is not used: the API's answers are cached in memory.");

  const flags: ServeFlags = {
    ...given,
    advertise: address,
    interface: [...(iface ? [iface] : []), ...given.interface],
  };
  const api = variable('API_URL');
  flags.bsdpyApi ??= api && apiUrl('BSDPY_API_URL', api);
  if (flags.bsdpyApi !== undefined) {
    // There BSDPy kept its copies of booters, which is the only source for a root image that is on NFS.
    if (path !== undefined && existsSync(pathOf('-p', path))) flags.outsideFiles = [path, ...given.outsideFiles];
    return { flags, notes };
  }

  if (path !== undefined || given.library.length === 0) flags.library = [path ?? DEFAULT_PATH, ...given.library];
  const elsewhere = rootsUrl(variable('NBI_URL'));
  flags.rootProtocol ??= proto ?? (elsewhere?.protocol === 'nfs:' ? 'nfs' : 'http');
  if (!elsewhere) return { flags, notes };
  if (flags.rootProtocol === 'nfs') {
    flags.nfsRoot ??= { host: elsewhere.hostname, path: unescape(elsewhere.pathname).replace(/\/+$/, '') || '/' };
  } else if (elsewhere.protocol === 'http:') {
    flags.rootUrl ??= elsewhere;
  } else {
    flags.rootUrl ??= new URL(`http://${elsewhere.hostname}${elsewhere.pathname}`);
    notes.push(`Root images are read from ${flags.rootUrl.href}, as under BSDPy: only the host and path are kept.`);
  }
  return { flags, notes };
}

function rootsUrl(text: string | undefined): URL | undefined {
  if (text === undefined) return undefined;
  const url = URL.parse(text);
  if (url?.hostname && /^(https?|nfs):$/.test(url.protocol) && !url.search && !url.hash) return url;
  throw new UsageError(
    'BSDPY_NBI_URL: give a URL with no query, such as http://192.0.2.10/nbi or nfs://192.0.2.10/nbi.',
  );
}
