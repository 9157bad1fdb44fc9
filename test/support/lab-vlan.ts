// A second VLAN, which a router joins to the server's. The lab's PCs are plugged into it.
import type { Lab } from './lab.ts';

export const VLAN = { cidr: '10.78.0.0/24', router: '10.78.0.1', routerPort: 'v-router2' };
const ROUTER_UPLINK = '10.77.0.2';

export async function addVlan(lab: Lab) {
  const router = await lab.addHost('router', `${ROUTER_UPLINK}/24`);
  await lab.srv.ip(
    'link add br1 up type bridge mcast_snooping 0',
    `link add trunk up master br1 type veth peer name ${VLAN.routerPort} netns ${router.namespace}`,
    'link set tap0 master br1',
  );
  await router.ip(`addr add ${VLAN.router}/24 brd + dev ${VLAN.routerPort}`, `link set ${VLAN.routerPort} up`);
  await router.succeed(['busybox', 'sysctl', '-w', 'net.ipv4.ip_forward=1']);
  for (const host of [lab.srv, lab.cli]) await host.ip(`route add ${VLAN.cidr} via ${ROUTER_UPLINK}`);

  async function addHost(name: string, address?: string) {
    const host = await lab.addHost(name, address && `${address}/24`);
    await lab.srv.ip(`link set v-${name} master br1`);
    if (address) await host.ip(`route add default via ${VLAN.router}`);
    return host;
  }
  return { router, addHost };
}
