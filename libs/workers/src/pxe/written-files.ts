import type { ImageContent, StoredImage } from '@bootline/policy';
import { bootScript } from '@bootline/pxe';
import { FileRefusal } from '@bootline/tftp/internal';
import { contentOfText } from '../files/content.ts';
import type { Grant } from '../files/grants.ts';
import type { Location, Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { folderOf } from './handout.ts';
import { fillIn, type TemplateSubject } from './templates.ts';

interface Granted {
  image: StoredImage;
  content: ImageContent;
  grant: Grant;
}

/** The files in an image's folder that are written for each machine: answer files, and U-Boot's configuration. */
export function writtenFile(
  context: WorkerContext,
  granted: Granted,
  path: string,
  requester: Requester,
): Location | undefined {
  const write = writerOf(context, granted, path);
  if (!write) return undefined;
  const { image, content, grant } = granted;
  const { address, place } = requester;

  const open: Location['open'] = async () => {
    const known = context.claims.of(grant.bootId)?.client;
    if (!known) throw new FileRefusal('failed', 'its boot is too long ago for the machine to be known.');
    const folder = folderOf(
      context.grants.issue(grant.bootId, { ...image, version: grant.imageVersion }, address),
      image,
    );
    try {
      return contentOfText(await write({ client: { ...known, address }, place, imageId: image.id, content, folder }));
    } catch (error) {
      throw new FileRefusal('failed', `its template could not be filled in. ${(error as Error).message}`);
    }
  };
  return { bootId: grant.bootId, file: path, part: null, open };
}

function writerOf(
  context: WorkerContext,
  { image, content }: Granted,
  path: string,
): ((subject: TemplateSubject) => Promise<string>) | undefined {
  const answer = content.answerFiles.find(({ name }) => `answers/${name}` === path);
  if (answer) return (subject) => fillIn(context, 'answer', answer.template, subject);

  const { boot } = content;
  if (boot.kind !== 'linux' || !path.startsWith('pxelinux.cfg/')) return undefined;
  // U-Boot takes every path as relative to its boot file's folder.
  return async (subject) => {
    const cmdline = await fillIn(context, 'cmdline', boot.cmdline, subject);
    return bootScript('u-boot', { base: subject.place.urls.tftp, title: image.name, boot: { ...boot, cmdline } });
  };
}
