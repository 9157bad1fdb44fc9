import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { exchange, isOwnAddress, sourceAddressFor } from '@bootline/bsdp/internal';
import { CLIENT_PORT, NO_ADDRESS } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import { BOOT_SERVER_PORT } from '@bootline/pxe';
import { ProbeFailure, messageOf, shortPath, type StepLog } from '../steps.ts';
import { encodeQuestion, readOffer, type Asker, type BootOffer, type Question } from './packets.ts';
import type { PxeSettings } from './types.ts';

/** Asks for a boot file. It sends no REQUEST for an address, so no lease is taken. */
export async function discover(asker: Asker, settings: PxeSettings, log: StepLog): Promise<BootOffer> {
  const { server, dhcpPort, device, firmware, mac } = settings;
  log.current = 'dhcp';
  const local = isOwnAddress(server);
  const ownAddress = device?.address ?? (await sourceAddressFor(server, dhcpPort));
  const socket = await listen(
    local ? { address: ownAddress, port: 0 } : { address: NO_ADDRESS, port: CLIENT_PORT },
    settings,
  );
  const ask = async (name: string, to: PxeSettings, question: Question, fixForSilence: string): Promise<BootOffer> => {
    const request = encodeQuestion(settings, question);
    const read = (bytes: Buffer): ReturnType<typeof readOffer> => readOffer(bytes, settings, question);
    const [offer] = await exchange(socket, to, { machine: 'PC', name, request, read, lingerMs: 0, fixForSilence });
    return offer;
  };
  try {
    const offer = await ask(
      `${asker === 'ipxe' ? "iPXE's" : "the firmware's"} DISCOVER`,
      settings,
      { asker, xid: randomInt(2 ** 32) },
      'Check that the server is running and no firewall is in the way, that it has a loader for ' +
        `${firmware}, and that an enabled image allows ${mac}: a server with nothing to offer stays silent.`,
    );
    log.pass(describe(offer, asker));
    // A server on loopback does not listen on the boot server port, and its offer names the file anyway.
    if (!offer.asksAgain || (local && offer.file !== '')) return offer;

    const confirmed = await ask(
      'the boot server REQUEST',
      { ...settings, server: offer.tftpAddress, dhcpPort: BOOT_SERVER_PORT },
      { asker, xid: randomInt(2 ** 32), ciaddr: ownAddress },
      `Check that no firewall blocks UDP port ${BOOT_SERVER_PORT}, where firmware asks a proxy for its file.`,
    );
    const summary = `${confirmed.serverId} confirms ${shortPath(confirmed.file)} on port ${BOOT_SERVER_PORT}`;
    log.pass({ summary, file: confirmed.file });
    return confirmed;
  } finally {
    socket.close();
  }
}

function describe({ serverId, address, file }: BootOffer, asker: Asker): { summary: string; file: string } {
  const what = file === '' ? 'a boot server' : asker === 'ipxe' ? 'iPXE a script' : shortPath(file);
  return { summary: `${serverId} offers ${what}, ${address ? `with the address ${address}` : 'as a proxy'}`, file };
}

/** Bootline answers its own host at any port, so a local probe needs no root. Others hear a broadcast to port 68. */
async function listen(at: { address: string; port: number }, { device }: PxeSettings): Promise<Socket> {
  try {
    // A Bootline on this host listens there too, for other servers' offers.
    const shared = at.port === CLIENT_PORT;
    return await bindUdp({ ...at, device: shared ? device?.name : undefined, broadcast: true, shared });
  } catch (error) {
    const fixes = new Map<unknown, string>([
      ['EACCES', "Run the probe with sudo, or on the server's own host."],
      ['EPERM', "Run the probe with sudo, or on the server's own host."],
      [
        'EADDRINUSE',
        "This host's own DHCP client holds that port. Run the probe on the server's own host, naming its address.",
      ],
    ]);
    const fix =
      fixes.get((error as NodeJS.ErrnoException).code) ?? 'Check that the interface is up and has an address.';
    throw new ProbeFailure(`Cannot listen for replies on ${at.address}:${at.port}: ${messageOf(error)}`, fix);
  }
}
