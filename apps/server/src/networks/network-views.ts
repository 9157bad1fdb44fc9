import type { Network } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { handsOutAddresses } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { inForceAt } from '../leases/lease-row.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { blockedBy, subnetsOf } from './link-networks.ts';
import type { StoredNetwork } from './network-row.ts';

/** A server that no client has chosen for this long has probably been switched off. */
const WARN_FOR_MS = 7 * 24 * 60 * 60 * 1000;

/** Adds what is going on in a network to what is stored of it. */
@Injectable()
export class NetworkViews {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly workers: WorkersService,
  ) {}

  async of(network: StoredNetwork): Promise<Network> {
    return (await this.viewer([network]))(network);
  }

  /** Reads once for all of these networks, and gives the function that shows each. */
  async viewer(networks: StoredNetwork[]): Promise<(network: StoredNetwork) => Network> {
    await this.workers.ingestLeases();
    const now = new Date();
    const where = { networkId: { in: networks.map(({ id }) => id) } };
    const counts = await this.prisma.lease.groupBy({
      by: 'networkId',
      where: { ...where, ...inForceAt(now) },
      _count: true,
    });
    const servers = await this.prisma.otherServer.findMany({ where, orderBy: { lastHeardAt: 'desc' } });
    const subnets = subnetsOf(this.settings.links);

    return (network) => {
      const link = subnets.find(({ cidr }) => cidr === network.cidr);
      const others = servers.filter(({ networkId }) => networkId === network.id);
      const recent = others.filter(({ lastHeardAt }) => now.getTime() - lastHeardAt.getTime() < WARN_FOR_MS);
      const warnings = blockedBy(network.cidr, subnets);
      if (recent.length > 0 && handsOutAddresses(network.mode)) {
        warnings.push(
          `Clients here have chosen another DHCP server (${recent.map(({ address }) => address).join(', ')}). ` +
            'Two servers that hand out addresses compete for every machine; use mode proxy, or switch the other off.',
        );
      }
      if (network.mode === 'proxy' && network.chain === 'secure-boot') {
        warnings.push(
          "GRUB ignores a proxy's answer. For Secure Boot here, set next-server on this network's DHCP server to " +
            `${network.advertise.tftpAddress ?? link?.address ?? 'this server'}, with no file name.`,
        );
      }
      return {
        ...network,
        link: link ? { name: link.name, address: link.address } : null,
        effectiveMode: this.workers.modeOf(network.cidr),
        activeLeases: counts.find(({ networkId }) => networkId === network.id)?._count ?? 0,
        otherServers: others.map(({ address, lastHeardAt }) => ({ address, lastHeardAt: lastHeardAt.toISOString() })),
        warnings,
      };
    };
  }
}
