import { type BootTarget, httpRootPath, nfsRootPath } from '@bootline/bsdp';
import { MAX_FILE_BYTES } from '@bootline/dhcp';
import type { PolicyImage } from '@bootline/policy';
import type { Assignment, Part } from '@bootline/timeline';
import type { WorkerConfig } from '../config.ts';

const MAX_FOLDER_LABEL = 48;

export interface TargetRequest {
  image: PolicyImage;
  grant: string;
  mac: string;
  architecture: string;
  machineName: string | null | undefined;
  /** Our address on the network that asked. */
  serverAddress: string;
}

type Config = Pick<WorkerConfig, 'ports' | 'netboot'>;

/** Where a Mac finds an image's parts, and what the history notes about it. */
export function bootTargetFor(request: TargetRequest, config: Config): { target: BootTarget; assignment: Assignment } {
  const { image, mac } = request;
  const { nbi } = image;
  const booter = nbi.booters[request.architecture] ?? '';
  // Another server knows nothing of our grants, so it is asked for the bundle's plain path.
  const folder = nbi.loadBalanceAddress ? image.location.path : grantedFolder(request, booter);
  const root = rootOf(request, folder, config);
  const { shadowUrl } = config.netboot;
  const automaticName = `NetBoot-${mac.replaceAll(':', '')}`;

  const parts: Part[] = nbi.loadBalanceAddress ? [] : ['loader'];
  if (root && !nbi.loadBalanceAddress) parts.push('kernel');
  if (root?.ours) parts.push('root');
  return {
    target: {
      id: nbi.bsdpId,
      file: `/${folder}/${booter}`,
      tftpAddress: nbi.loadBalanceAddress ?? undefined,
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
      parts,
      rootElsewhere: root && !root.ours ? root.path.replace(/^http:\/\/[^/]*@/, 'http://') : null,
    },
  };
}

/** The grant names the image. The folder's name follows only for people who read the path, so it can be cut. */
function grantedFolder({ grant, image }: TargetRequest, booter: string): string {
  const room = Math.min(MAX_FOLDER_LABEL, MAX_FILE_BYTES - Buffer.byteLength(`/${grant}//${booter}`));
  const label = (image.location.path.split('/').at(-1) ?? '').replace(/[^ -~]|\\/g, '_').slice(0, Math.max(1, room));
  return `${grant}/${label}`;
}

function rootOf(
  { image, serverAddress }: TargetRequest,
  folder: string,
  { netboot, ports }: Config,
): { path: string; ours: boolean } | undefined {
  const { nbi, location } = image;
  if (nbi.root.kind === 'none') return undefined;
  if (nbi.root.kind === 'remote') return { path: nbi.root.rootPath, ours: false };

  const inLibrary = `${location.path}/${nbi.root.path}`;
  if ((netboot.rootProtocol ?? nbi.rootProtocol) === 'nfs') {
    const library = location.directory.slice(0, -location.path.length - 1) || '/';
    const { address, path } = netboot.nfsRoot ?? { address: serverAddress, path: library };
    return { path: nfsRootPath(nbi.loadBalanceAddress ?? address, path, inLibrary), ours: false };
  }
  const elsewhere = nbi.loadBalanceAddress ? `http://${nbi.loadBalanceAddress}` : netboot.rootUrl;
  if (elsewhere) return { path: httpRootPath(elsewhere, inLibrary), ours: false };
  const origin = `http://${serverAddress}${ports.http === 80 ? '' : `:${ports.http}`}`;
  return { path: httpRootPath(origin, `${folder}/${nbi.root.path}`), ours: true };
}
