import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { unescape } from 'node:querystring';
import { pathToFileURL } from 'node:url';
import { nfsRootPath } from '@bootline/bsdp';
import { NO_ADDRESS } from '@bootline/dhcp';
import type { NbiImage } from '@bootline/policy';
import { isObject, jsonObjectIn, Nonsense, type OutsideApi, quoted, serviceName } from './outside-api.ts';
import { type Folders, outsideImage, sourceUrl } from './outside-image.ts';

const KEEP_MS = 300_000;
const MAX_IMAGES = 100;
const MAX_NAME_LENGTH = 200;
/** BSDPy calls every image a Mac OS X installer. A Mac remembers its choice by the whole id. */
const ID_ATTRIBUTES = 0x8100_0000;
/** A path's bundle, what comes before it, and the path inside it. */
const IN_BUNDLE = /^(.*\/)([^/]+\.nbi)\/(.*[^/])$/i;

export function bsdpyApi(url: string, folders: Folders): OutsideApi {
  const service = serviceName('BSDPy', url);
  return {
    service,
    keepMs: KEEP_MS,
    governs: ({ firmware }) => firmware === 'mac',
    urlFor({ mac, model = '', address }) {
      const query = new URLSearchParams({
        // As BSDPy sends it, and so as existing APIs have stored it.
        mac_address: mac.replace(/(^|:)0/g, '$1'),
        model_name: model,
        ip_address: address ?? NO_ADDRESS,
      });
      return `${url}${url.includes('?') ? '&' : '?'}${query.toString()}`;
    },
    async read({ status, text }) {
      if (status === 404) return 'answered 404';
      if (status >= 300) throw new Nonsense(`its status is ${status}`);
      const { images: listed } = jsonObjectIn(text);
      if (!Array.isArray(listed)) throw new Nonsense('"images" is missing, or is not a list');
      if (listed.length > MAX_IMAGES) throw new Nonsense(`it lists over ${MAX_IMAGES} images`);
      // One wrong entry spoils the answer: leaving it out could make another image the default.
      const images = await Promise.all(listed.map((entry) => imageOf(entry, service, folders)));
      images.sort((a, b) => b.nbi.bsdpId - a.nbi.bsdpId);
      const twin = images.find(({ nbi }, index) => nbi.bsdpId === images[index - 1]?.nbi.bsdpId);
      if (twin) throw new Nonsense(`two images have the priority ${twin.nbi.bsdpId & 0xffff}, by which a Mac chooses`);
      const [highest, ...others] = images;
      return highest ? [highest, ...others] : 'lists no image for this Mac';
    },
  };
}

async function imageOf(entry: unknown, service: string, folders: Folders): Promise<NbiImage> {
  if (!isObject(entry) || typeof entry.name !== 'string' || !entry.name.trim())
    throw new Nonsense('an image has no "name"');
  const name = entry.name
    .trim()
    .slice(0, MAX_NAME_LENGTH)
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ');
  const field = (key: string): string => `"${key}" of ${quoted(name)}`;
  const priority = entry.priority ?? 1;
  const index = typeof priority === 'string' ? Number(priority) : priority;
  if (typeof index !== 'number' || !Number.isInteger(index) || index < 1 || index > 0xffff)
    throw new Nonsense(`${field('priority')} is not a whole number from 1 to 65535`);

  const rootText = entry.root_dmg_url;
  const root = typeof rootText === 'string' && URL.canParse(rootText) ? new URL(rootText) : undefined;
  if (!root || !/^(https?|nfs):$/.test(root.protocol) || !IN_BUNDLE.test(root.pathname))
    throw new Nonsense(`${field('root_dmg_url')} is not the http, https or nfs URL of a file in a .nbi folder`);
  const booter = booterUrl(field('booter_url'), entry.booter_url, root, folders);
  const [, before, bundle, inside] = IN_BUNDLE.exec(booter.pathname) ?? [];
  if (!inside) throw new Nonsense(`${field('booter_url')} is not the path of a file in a .nbi folder`);
  booter.pathname = `${before}${bundle}/`;

  const nbi: NbiImage['nbi'] = {
    bsdpId: ID_ATTRIBUTES + index,
    root: { kind: 'remote', rootPath: await rootPathOf(field('root_dmg_url'), root) },
    rootProtocol: root.protocol === 'nfs:' ? 'nfs' : 'http',
    booters: { i386: unescape(inside) },
    ...{ architectures: ['i386'], models: [], enabledMacs: [], disabledMacs: [] },
    ...{ isDefault: false, filterOnly: false, diskless: false, loadBalanceAddress: null },
  };
  // The booter asks for its kernel by names that vary with its age, so the source is the bundle's folder.
  const location = { files: [{ path: '', source: booter.href }] };
  return { ...outsideImage(service, name, [nbi, location]), kind: 'nbi', installer: true, nbi, location };
}

/** BSDPy copies booters from beside the root image, and `booter_url` is a path among those copies. */
function booterUrl(field: string, given: unknown, root: URL, folders: Folders): URL {
  if (typeof given !== 'string' || given === '' || URL.canParse(given))
    return sourceUrl(field, given, undefined, folders);
  const path = given.replace(/^\/*/, '/').replace(/[?#]/g, encodeURIComponent);
  if (root.protocol === 'nfs:') {
    const [folder] = folders;
    if (!folder)
      throw new Nonsense(`${field} must be a URL when the root image is on NFS, unless --outside-files holds it`);
    return sourceUrl(field, pathToFileURL(folder.path).href + path, undefined, folders);
  }
  const [, , bundle = '', inside] = IN_BUNDLE.exec(path) ?? [];
  const [, before, rootBundle = ''] = IN_BUNDLE.exec(root.pathname) ?? [];
  // BSDPy's own example puts its local folder in front, so only the bundle's name is compared.
  const besideRoot = unescape(bundle) === unescape(rootBundle);
  return sourceUrl(field, besideRoot ? `${before}${rootBundle}/${inside}` : path, root.href, folders);
}

/** A Mac's kernel looks up no names and speaks no TLS. */
async function rootPathOf(field: string, root: URL): Promise<string> {
  const { hostname, protocol, pathname } = root;
  const address = isIPv4(hostname) ? hostname : (await lookup(hostname, 4).catch(() => undefined))?.address;
  if (!address || !isIPv4(address)) throw new Nonsense(`${field} names ${quoted(hostname)}, which has no IPv4 address`);
  if (protocol === 'nfs:') {
    const [, before = '', bundle, inside] = IN_BUNDLE.exec(unescape(pathname)) ?? [];
    return nfsRootPath(address, before.slice(0, -1) || '/', `${bundle}/${inside}`);
  }
  return Object.assign(
    new URL(root),
    { hostname: address, hash: '' },
    protocol === 'https:' && { port: '', protocol: 'http:' },
  ).href;
}
