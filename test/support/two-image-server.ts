import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { imageNamed } from './loopback-mac.ts';
import { scratchFolder } from './scratch.ts';
import { startServer } from './server.ts';

/** A server with an open default, Rescue, and a restricted Installer. Gives their ids. */
export async function startWithTwoImages() {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'), { plist: { IsDefault: true } });
  await writeBundle(join(library, 'Installer.nbi'), { plist: { Index: 2, IsInstall: true } });
  const server = await startServer({ library });
  const rescue = (await imageNamed(server, 'Rescue')).id;
  const installer = (await imageNamed(server, 'Installer')).id;
  await server.api('PATCH /images/:id', { params: { id: installer }, body: { access: 'restricted' } });
  return { server, rescue, installer };
}
