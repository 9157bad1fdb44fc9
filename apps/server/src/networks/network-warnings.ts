import { handsOutAddresses, type PolicyNetwork } from '@bootline/policy';
import type { Finding } from '../readiness/finding.ts';
import { blockedBy, type LinkSubnet } from './link-networks.ts';

/** A server that has not been heard for this long has probably been switched off. */
const RECENT_MS = 7 * 24 * 60 * 60 * 1000;

export const recentSince = (now: Date): Date => new Date(now.getTime() - RECENT_MS);

/** Where a network's settings clash with its surroundings. Shown on the network, and part of its readiness. */
export function warningsOf(network: PolicyNetwork, subnets: LinkSubnet[], dhcpServers: string[]): Finding[] {
  const warnings = blockedBy(network.cidr, subnets).map((overlap): Finding => ({
    code: 'subnet',
    level: 'error',
    ...overlap,
  }));
  if (dhcpServers.length > 0 && handsOutAddresses(network.mode)) {
    warnings.push({
      code: 'dhcp-servers',
      level: 'warning',
      message: `Another DHCP server has been heard here (${dhcpServers.join(', ')}). Two servers that hand out addresses compete for every machine.`,
      fix: 'Use mode proxy, or switch the other off.',
    });
  }
  if (network.mode === 'proxy' && network.chain === 'secure-boot') {
    const address = network.advertise.tftpAddress ?? subnets.find(({ cidr }) => cidr === network.cidr)?.address;
    warnings.push({
      code: 'secure-boot',
      level: 'warning',
      message: "GRUB ignores a proxy's answer.",
      fix: `For Secure Boot here, set next-server on this network's DHCP server to ${address ?? 'this server'}, with no file name.`,
    });
  }
  return warnings;
}
