import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Image } from '@bootline/contract';
import { ipxeLoader, linuxKernel } from '@bootline/media/testing';
import type { TestServer } from './server.ts';

type Server = Pick<TestServer, 'api'>;

/** Stores these bytes, or else the file at `path`, and gives its id. */
export async function uploadFile({ api }: Server, path: string, bytes: Buffer | string = readFileSync(path)) {
  return (await api('POST /files', { query: { name: basename(path) }, upload: new Blob([bytes]) })).id;
}

/** A loader for UEFI PCs, an image called Installer, and one that installs nothing. Both call home. */
export async function addInstallerAnd(server: Server, otherName: string): Promise<[Image, Image]> {
  const fileId = await uploadFile(server, 'snponly.efi', ipxeLoader('x64'));
  await server.api('PATCH /loaders/:id', { params: { id: 'ipxe-x64' }, body: { fileId } });
  const kernel = await uploadFile(server, 'vmlinuz', linuxKernel());
  // Small enough for the system's buffers to take all of it from us before the client has read half.
  const initrds = [await uploadFile(server, 'initrd', Buffer.alloc(300_000, 1))];
  const add = (name: string, installer: boolean) =>
    server.api('POST /images', {
      body: { name, installer, kind: 'linux', kernel, initrds, cmdline: `${name} done={{ done_url }}` },
    });
  return [await add('Installer', true), await add(otherName, false)];
}
