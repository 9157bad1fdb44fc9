import { contentOfText } from '../files/content.ts';
import type { Location } from '../files/location.ts';
import type { BootRoute } from '../http/routes.ts';
import { callHome } from '../pxe/call-home.ts';
import { systemAsking } from './asker.ts';
import { locateAsset } from './assets.ts';
import { configFor } from './config-routes.ts';
import { readLabels } from './labels.ts';
import { BOOT_IPXE, loaderScript } from './loader-routes.ts';

const CONFIGS = ['ignition', 'cloud', 'generic', 'metadata'];

/** The URLs of Matchbox, and of bootcfg before it. */
export const matchboxRoute: BootRoute = (context, { path, query }, requester) => {
  const asset = locateAsset(context, path, requester);
  if (asset || !context.config.matchbox?.routes || !requester.place.network.services.pxe) return asset;
  const file = path.slice(1);
  // The script's own event says more than a transfer would.
  const script = (write: () => Promise<string> | string): Location => ({
    bootId: undefined,
    file,
    part: null,
    open: async () => contentOfText(await write()),
  });
  if (file === 'boot.ipxe' || file === 'boot.ipxe.0') return script(() => BOOT_IPXE);
  if (file === 'ipxe' || file === 'grub')
    return script(() => loaderScript(context, file, readLabels(query), requester));
  if (!CONFIGS.includes(file)) return undefined;

  const asker = systemAsking(context, readLabels(query), requester);
  const bootId = asker.isKnown ? asker.bootId : undefined;
  const open: Location['open'] = async () => {
    const text = await configFor(context, file, asker, requester);
    const claim = context.claims.of(asker.bootId);
    // Once it has had its kernel, only the running system asks from there.
    if (claim?.pastFirmware && claim.address === requester.address)
      await callHome(context, claim.bootId, requester).open();
    return contentOfText(text, file === 'ignition' ? 'application/json' : undefined);
  };
  return { bootId, file, part: null, open };
};
