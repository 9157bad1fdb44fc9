import { formatIpv4, parseCidr } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import type { NetworkMode, PolicyNetwork } from '@bootline/policy';
import { Problem } from '../http/problem.ts';
import { subnetsOf } from '../networks/link-networks.ts';
import type { Settings } from '../settings.ts';

const DISCARD_PORT = 9;
const EVERYONE = '255.255.255.255';
/** Nothing confirms a magic packet, so it is repeated against loss. */
const COPIES = 3;

export interface WakeRoute {
  device: string;
  from: string;
  to: string[];
}

const isSilent = (mode: NetworkMode | undefined): boolean => mode === 'off' || mode === 'watch';

/** Where to send, for a machine that was last seen on the network `networkId`. */
export function wakeRoutes(
  { links, loopbackOnly, mode }: Pick<Settings, 'links' | 'loopbackOnly' | 'mode'>,
  networks: readonly Pick<PolicyNetwork, 'id' | 'cidr' | 'mode'>[],
  networkId: string | null,
): WakeRoute[] {
  if (loopbackOnly)
    throw notSent(
      'no interface was named, so Bootline stays on loopback. Choose one under Networks, or start it with --interface',
    );
  if (isSilent(mode)) throw notSent(`Bootline runs with --mode ${mode}, and sends nothing. Start it in another mode`);
  const home = networks.find(({ id }) => id === networkId);
  if (home && isSilent(home.mode)) {
    throw notSent(
      `the machine was last seen on ${home.cidr}, which is in mode ${home.mode}. Change that network's mode`,
    );
  }

  const subnets = subnetsOf(links);
  const relayed = home && !subnets.some(({ cidr }) => cidr === home.cidr) ? parseCidr(home.cidr) : undefined;
  const to = relayed ? [EVERYONE, formatIpv4(relayed.last)] : [EVERYONE];
  const served = new Set(networks.filter((network) => !isSilent(network.mode)).map(({ cidr }) => cidr));
  const routes = links.flatMap(({ name, addresses }) => {
    const own = addresses.find(({ cidr }) => served.has(cidr));
    return own ? [{ device: name, from: own.address, to }] : [];
  });
  if (routes.length > 0) return routes;
  throw notSent("the network of every named interface is in mode watch or off. Change one's mode");
}

/** Says what was sent. One interface that is down does not keep the others from sending. */
export async function wake(macs: string[], routes: WakeRoute[]): Promise<string> {
  const packets = macs.map(magicPacket);
  const sent: string[] = [];
  const failed: string[] = [];
  for (const { device, from, to } of routes) {
    for (const address of to) {
      const way = address === EVERYONE ? `on ${device}` : `to ${address} by ${device}`;
      await broadcast(packets, device, from, address).then(
        () => sent.push(way),
        (error: NodeJS.ErrnoException) => failed.push(`${way} (${error.code ?? error.message})`),
      );
    }
  }
  const failure = `failed ${failed.join(' and ')}. Check that the interface is up and that no firewall forbids it`;
  if (sent.length === 0) throw notSent(`it ${failure}`);
  return `Sent Wake-on-LAN for ${macs.join(', ')} ${sent.join(' and ')}.${failed.length > 0 ? ` It ${failure}.` : ''}`;
}

function notSent(reason: string): Problem {
  return new Problem(409, `Wake-on-LAN was not sent: ${reason}.`);
}

function magicPacket(mac: string): Buffer {
  return Buffer.from('ff'.repeat(6) + mac.replaceAll(':', '').repeat(16), 'hex');
}

/** The socket is tied to the device, so no route can lead a packet out by an interface that was not named. */
async function broadcast(packets: Buffer[], device: string, from: string, to: string): Promise<void> {
  const socket = await bindUdp({ address: from, port: 0, device, broadcast: true });
  try {
    for (const packet of Array.from({ length: COPIES }, () => packets).flat()) {
      await new Promise<void>((resolve, reject) => {
        socket.send(packet, DISCARD_PORT, to, (error) => (error ? reject(error) : resolve()));
      });
    }
  } finally {
    socket.close();
  }
}
