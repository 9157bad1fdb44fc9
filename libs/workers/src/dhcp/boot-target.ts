import { type BootTarget, httpRootPath, nfsRootPath } from '@bootline/bsdp';
import type { NbiImage } from '@bootline/policy';
import type { Assignment, Part } from '@bootline/timeline';
import type { NetBootConfig } from '../config.ts';
import { grantedFolder } from '../files/granted-folder.ts';
import type { Place } from '../place.ts';

export interface TargetRequest {
  image: NbiImage;
  grant: string;
  mac: string;
  architecture: string;
  machineName: string | null | undefined;
  /** Stands for our own address in an NFS root path. */
  advertise?: string;
  place: Pick<Place, 'local' | 'serverId' | 'tftpAddress' | 'urls'>;
}

/** Where a Mac finds an image's parts, and what the history notes about it. */
export function bootTargetFor(
  request: TargetRequest,
  netboot: NetBootConfig,
): { target: BootTarget; assignment: Assignment } {
  const { image, mac, place } = request;
  const { nbi, location } = image;
  const inLibrary = 'path' in location ? location.path : undefined;
  const label = inLibrary?.split('/').at(-1) ?? `${image.name}.nbi`;
  // No other server has a copy of an uploaded bundle.
  const balancer = inLibrary === undefined ? null : nbi.loadBalanceAddress;
  const booter = nbi.booters[request.architecture] ?? '';
  // Another server knows nothing of our grants, so it is asked for the bundle's plain path.
  const folder = balancer && inLibrary ? inLibrary : grantedFolder(request.grant, label, `//${booter}`);
  const root = rootOf(request, folder, netboot);
  const { shadowUrl } = netboot;
  const automaticName = `NetBoot-${mac.replaceAll(':', '')}`;

  const parts: Part[] = balancer ? [] : ['loader'];
  if (root && !balancer) parts.push('kernel');
  if (root?.ours) parts.push('root');
  return {
    target: {
      id: nbi.bsdpId,
      file: `/${folder}/${booter}`,
      tftpAddress: balancer ?? (place.tftpAddress === place.serverId ? undefined : place.tftpAddress),
      rootPath: root?.path,
      machineName: root && (request.machineName ?? automaticName),
      // The folder is named after the MAC address: two Macs with one name must not share a shadow file.
      shadow: root && nbi.diskless && shadowUrl ? { mountUrl: shadowUrl, file: `${automaticName}/Shadow` } : undefined,
    },
    assignment: {
      imageId: image.id,
      imageName: image.name,
      imageVersion: image.version,
      bsdpId: nbi.bsdpId,
      installer: image.installer,
      outside: image.outside,
      parts,
      rootElsewhere: root && !root.ours ? root.path.replace(/^http:\/\/[^/]*@/, 'http://') : null,
    },
  };
}

function rootOf(
  { image, place, advertise }: TargetRequest,
  folder: string,
  netboot: NetBootConfig,
): { path: string; ours: boolean } | undefined {
  const { nbi, location } = image;
  if (nbi.root.kind === 'none') return undefined;
  if (nbi.root.kind === 'remote') return { path: nbi.root.rootPath, ours: false };

  const ours = { path: httpRootPath(place.urls.http, `${folder}/${nbi.root.path}`), ours: true };
  if ('files' in location) return ours;

  const inLibrary = `${location.path}/${nbi.root.path}`;
  if ((netboot.rootProtocol ?? nbi.rootProtocol) === 'nfs') {
    const library = location.directory.slice(0, -location.path.length - 1) || '/';
    const { address, path } = netboot.nfsRoot ?? { address: advertise ?? place.local.address, path: library };
    return { path: nfsRootPath(nbi.loadBalanceAddress ?? address, path, inLibrary), ours: false };
  }
  const elsewhere = nbi.loadBalanceAddress ? `http://${nbi.loadBalanceAddress}` : netboot.rootUrl;
  return elsewhere ? { path: httpRootPath(elsewhere, inLibrary), ours: false } : ours;
}
