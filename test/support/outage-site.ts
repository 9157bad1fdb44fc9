import { join } from 'node:path';
import { ipxeLoader, linuxKernel, writeBundle } from '@bootline/media/testing';
import { chain, get } from './ipxe-steps.ts';
import { dhcpSender, DISCOVER, firmware, IPXE } from './pc-packets.ts';
import { createDatabase, type PostgresServer } from './postgres.ts';
import { scratchFolder } from './scratch.ts';
import { startServer, type TestServer } from './server.ts';

/** A server on this PostgreSQL, with two bundles for Macs, and an installer and a live system for PCs. */
export async function startSite(postgres: PostgresServer) {
  const library = scratchFolder();
  await writeBundle(join(library, 'Daily.nbi'), { plist: { IsDefault: true } });
  await writeBundle(join(library, 'Other.nbi'), { plist: { Index: 2, IsDefault: false } });
  const databaseUrl = await createDatabase(postgres.url);
  const server = await startServer({ library, env: { DATABASE_URL: databaseUrl } });
  const upload = async (name: string, bytes: Buffer) =>
    (await server.api('POST /files', { query: { name }, upload: new Blob([bytes]) })).id;
  await server.api('PATCH /loaders/:id', {
    params: { id: 'ipxe-x64' },
    body: { fileId: await upload('snponly.efi', ipxeLoader('x64')) },
  });
  const files = {
    kernel: await upload('vmlinuz', linuxKernel()),
    initrds: [await upload('initrd', Buffer.alloc(30_000, 1))],
  };
  const add = (name: string, installer: boolean) =>
    server.api('POST /images', {
      body: { name, installer, kind: 'linux', ...files, cmdline: `${name} done={{ done_url }}` },
    });
  return { server, databaseUrl, installer: await add('Installer', true), live: await add('Live', false) };
}

/** Plays PCs that already run iPXE, one at a time. */
export async function pcPlayer({ ports }: Pick<TestServer, 'ports'>) {
  const dhcp = await dhcpSender(ports.dhcp);
  /** As far as the script that says what it boots. */
  return async (mac: string) => {
    const { file } = await dhcp.ask(mac, { ...DISCOVER, ...firmware(7), ...IPXE });
    const script = (await get(chain((await get(file)).body))).body;
    const urlAfter = (word: string) => new RegExp(`${word}(http\\S+)`).exec(script)![1]!;
    const load = async () => [
      (await get(urlAfter('--name kernel '))).status,
      (await get(urlAfter('--name initrd '))).status,
    ];
    return { script, load };
  };
}
