import type { StoredImage } from '@bootline/policy';
import { type BootSpec, bootScript, type ScriptLoader } from '@bootline/pxe';
import type { Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { folderOf } from './handout.ts';
import type { ScriptBoot } from './script-boot.ts';
import { fillIn } from './templates.ts';

/** The script that starts this image on this machine, with its grant. Rejects if a template cannot be filled in. */
export async function imageScript(
  context: WorkerContext,
  loader: ScriptLoader,
  image: StoredImage,
  { bootId, client, query }: ScriptBoot,
  requester: Requester,
): Promise<string> {
  const { address, place, protocol, now } = requester;
  const { content } = image;
  const { boot } = content;
  const folder = folderOf(context.grants.issue(bootId, image, address), image);
  const subject = { client, place, imageId: image.id, content, folder, query };
  const script = (spec: BootSpec): string =>
    bootScript(loader, { base: place.urls[protocol], title: image.name, boot: spec });

  switch (boot.kind) {
    case 'linux':
    case 'wimboot':
      return script({
        kind: boot.kind,
        cmdline: await fillIn(context, 'cmdline', boot.cmdline, subject),
        kernel: `${folder}/${boot.kernel}`,
        initrds: boot.initrds.map((path) => `${folder}/${path}`),
      });
    case 'file':
      context.claim({ bootId, address, at: now, tree: { imageSerial: image.serial, imageVersion: image.version } });
      return script({ kind: 'file', file: `${folder}/${boot.file}`, tftpAddress: place.tftpAddress });
    case 'ipxe':
      return fillIn(context, 'script', boot.script, subject);
    case 'ipxe-url':
      return script({ kind: 'url', url: boot.url });
  }
}
