import type { PolicyImage } from '@bootline/policy';
import { HttpRelay } from '@bootline/tftp';
import { FileRefusal, isInside, openConfined, refusalOfAddress } from '@bootline/tftp/internal';
import { partInBundle } from '../files/bundle-files.ts';
import type { Content } from '../files/content.ts';
import type { Grant } from '../files/grants.ts';
import { type Location, refused, type Requester } from '../files/location.ts';
import { partInImage } from '../files/stored-files.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { inFolder } from './outside-image.ts';
import { contentOfRelayed, rethrowAsRefusal } from './relayed-content.ts';

let relay: HttpRelay | undefined;

/** A file of an image that an outside API named. Its URL is never shown to the machine. */
export function inOutsideImage(
  context: WorkerContext,
  image: PolicyImage,
  { bootId }: Grant,
  segments: string[],
  requester: Requester,
): Location {
  const file = segments.join('/');
  const at = (source: string, below: string[], part: Location['part']): Location => ({
    ...{ bootId, file, part },
    open: () => openSource(context, source, below, file, requester),
  });
  if (image.kind !== 'nbi') {
    const { boot, files } = image.content;
    const entry = files.find(({ path }) => path === file);
    if (entry) return at(entry.source, [], partInImage(boot, file));
  } else if ('files' in image.location && image.location.files[0] && segments.length > 0) {
    // The Mac's kernel reads its root image from the other server itself, so only the booter's folder is ours to give.
    const folder = (image.nbi.booters.i386 ?? '').replace(/[^/]*$/, '');
    if (file.startsWith(folder)) return at(image.location.files[0].source, segments, partInBundle(image, segments));
  }
  return refused(bootId, file, 'missing', 'the image has no such file.');
}

async function openSource(
  { config }: WorkerContext,
  source: string,
  below: string[],
  file: string,
  { address }: Requester,
): Promise<Content> {
  if (source.startsWith('file:')) {
    const found = inFolder(new URL(source), config.outside?.folders ?? []);
    if (!found) throw new FileRefusal('forbidden', 'it is in no folder that --outside-files names.');
    return openConfined({ root: found.root, isPrivate: (path) => isInside(config.dataDir, path) }, [
      ...found.segments,
      ...below,
    ]);
  }
  relay ??= new HttpRelay({ guard: refusalOfAddress });
  // Compressed on the way, a file would come without its length.
  const url = source.replace(':', '+nocompress:');
  const relayed = await relay
    .read(url, below.join('/'), { file, client: { address, port: 0 } })
    .catch(rethrowAsRefusal);
  return contentOfRelayed(relayed, config.dataDir);
}
