import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { chain, get } from './ipxe-steps.ts';
import { dhcpSender, DISCOVER, firmware, IPXE } from './pc-packets.ts';
import { createDatabase, type PostgresServer } from './postgres.ts';
import { scratchFolder } from './scratch.ts';
import { startServer, type TestServer } from './server.ts';
import { addInstallerAnd } from './uploads.ts';

/** A server on this PostgreSQL, with two bundles for Macs, and an installer and a live system for PCs. */
export async function startSite(postgres: PostgresServer) {
  const library = scratchFolder();
  await writeBundle(join(library, 'Daily.nbi'), { plist: { IsDefault: true } });
  await writeBundle(join(library, 'Other.nbi'), { plist: { Index: 2, IsDefault: false } });
  const databaseUrl = await createDatabase(postgres.url);
  const server = await startServer({ library, env: { DATABASE_URL: databaseUrl } });
  const [installer, live] = await addInstallerAnd(server, 'Live');
  return { server, databaseUrl, installer, live };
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
