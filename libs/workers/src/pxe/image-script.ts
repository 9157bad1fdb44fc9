import type { StoredImage } from '@bootline/policy';
import { type BootSpec, bootScript, type ScriptLoader } from '@bootline/pxe';
import type { Requester } from '../files/location.ts';
import { withFileUrls } from '../outside/outside-image.ts';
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

  // An outside API's text is no template of ours, and must not be run as one.
  const fill = async (kind: 'cmdline' | 'script', text: string): Promise<string> => {
    if (!image.outside) return fillIn(context, kind, text, subject);
    return kind === 'cmdline' ? withFileUrls(text, `${place.urls.http}/${folder}`) : text;
  };
  if (image.outside) context.lent.lend(bootId, image);

  switch (boot.kind) {
    case 'linux':
    case 'wimboot':
      return script({
        kind: boot.kind,
        cmdline: await fill('cmdline', boot.cmdline),
        kernel: `${folder}/${boot.kernel}`,
        initrds: boot.initrds.map((path) => `${folder}/${path}`),
      });
    case 'file':
      if (boot.plain) {
        context.claim({ bootId, address, at: now, plain: { program: boot.file } });
        const spec = { kind: 'file', file: boot.file.replace(/^\/+/, ''), tftpAddress: place.tftpAddress } as const;
        return bootScript(loader, { base: place.urls.tftp, title: image.name, boot: spec });
      }
      context.claim({ bootId, address, at: now, tree: { imageSerial: image.serial, imageVersion: image.version } });
      return script({ kind: 'file', file: `${folder}/${boot.file}`, tftpAddress: place.tftpAddress });
    case 'ipxe':
      return fill('script', boot.script);
    case 'ipxe-url':
      return script({ kind: 'url', url: boot.url });
  }
}
