import type { ImageContent, StoredImage } from '@bootline/policy';
import type { Assignment, Part } from '@bootline/timeline';
import { grantedFolder } from '../files/granted-folder.ts';
import { assetsOf } from '../matchbox/assets.ts';

export function assignmentOf({ id, name, version, installer, content, outside }: StoredImage): Assignment {
  const callsHome = !outside && content.boot.kind === 'ipxe' && content.boot.script.includes('done_url');
  return {
    callsHome,
    imageId: id,
    imageName: name,
    imageVersion: version,
    installer,
    outside,
    parts: outside && content.boot.kind === 'ipxe' ? [] : partsOf(content.boot),
    rootElsewhere: null,
  };
}

function partsOf(boot: ImageContent['boot']): Part[] {
  if ('kernel' in boot) return ['kernel', ...boot.initrds.map((): Part => 'initrd')];
  return boot.kind === 'file' ? ['program'] : [...assetsOf(boot).values()];
}

/** The folder of an image's files. Its label is plain enough for any loader's script, with no quoting. */
export function folderOf(grant: string, image: StoredImage, rest?: string): string {
  return grantedFolder(grant, image.name.replace(/[^A-Za-z0-9]+/g, '-').slice(0, 16), rest);
}
