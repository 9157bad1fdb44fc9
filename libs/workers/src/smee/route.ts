import { isIPv4 } from 'node:net';
import { parseMac } from '@bootline/dhcp';
import { FileRefusal } from '@bootline/tftp/internal';
import type { SmeeConfig } from '../config.ts';
import { contentOfText } from '../files/content.ts';
import type { Requester } from '../files/location.ts';
import { ProxyList } from '../http/proxy-list.ts';
import type { BootRoute } from '../http/routes.ts';
import { placeOf } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { autoScript } from './auto-script.ts';

const AUTO_IPXE = /^\/(?:([^/]+)\/)?auto\.ipxe$/;

const proxyLists = new WeakMap<SmeeConfig, ProxyList>();

/** Smee's script URL. Its loaders are found with ours, since TFTP has them too. */
export const smeeRoute: BootRoute = (context, { path, headers }, peer) => {
  const smee = context.config.outside?.smee;
  const match = smee && AUTO_IPXE.exec(path);
  if (!match) return undefined;
  const [, folder] = match;
  const mac = folder === undefined ? undefined : parseMac(folder);
  if (folder !== undefined && !mac) return undefined;
  const requester = behindProxies(context, smee, peer, String(headers['x-forwarded-for'] ?? ''));
  const { services, mode } = requester.place.network;
  return {
    // The script's own event says more than a transfer would.
    ...{ bootId: undefined, file: path.slice(1), part: null },
    async open() {
      if (!services.pxe || !services.http || mode === 'watch')
        throw new FileRefusal('missing', 'its network is not booted from here.');
      return contentOfText(await autoScript(context, mac, requester));
    },
  };
};

function behindProxies(context: WorkerContext, smee: SmeeConfig, peer: Requester, forwardedFor: string): Requester {
  if (!forwardedFor) return peer;
  const proxies = proxyLists.get(smee) ?? new ProxyList(smee.trustedProxies);
  proxyLists.set(smee, proxies);
  const address = proxies.clientBehind(peer.address, forwardedFor);
  if (address === peer.address) return peer;
  // Rules go by the machine's network, not the proxy's.
  return { ...peer, address, place: isIPv4(address) ? placeOf(context, peer.place.link, address) : peer.place };
}
