import type { Network } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { DataFolder } from '../data-folder.ts';
import { inForceAt } from '../leases/lease-row.ts';
import { subnetsOfSiblings } from '../nodes/node-rows.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { subnetsOf } from './link-networks.ts';
import type { StoredNetwork } from './network-row.ts';
import { recentSince, warningsOf } from './network-warnings.ts';
import { readUnknownRelays, type Sighted } from './other-servers.ts';

function toHeardHost({ address, lastHeardAt }: Sighted): Network['otherServers'][number] {
  return { address, lastHeardAt: lastHeardAt.toISOString() };
}

/** Adds what is going on in a network to what is stored of it. */
@Injectable()
export class NetworkViews {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly workers: WorkersService,
  ) {}

  async of(network: StoredNetwork): Promise<Network> {
    return (await this.viewer([network]))(network);
  }

  /** Reads once for all of these networks, and gives the function that shows each. */
  async viewer(networks: StoredNetwork[]): Promise<(network: StoredNetwork) => Network> {
    await this.workers.ingestLeases();
    const now = new Date();
    const ids = networks.map(({ id }) => id);
    const where = { networkId: { in: ids } };
    const counts = await this.prisma.lease.groupBy({
      by: 'networkId',
      where: { ...where, ...inForceAt(now) },
      _count: true,
    });
    const servers = await this.prisma.otherServer.findMany({
      where: { ...where, kind: 'dhcp' },
      orderBy: { lastHeardAt: 'desc' },
    });
    const relays = await readUnknownRelays(this.prisma, ids);
    const subnets = subnetsOf(this.settings.links);
    const elsewhere = this.settings.databaseUrl ? await subnetsOfSiblings(this.prisma, this.folder.nodeId) : [];

    return (network) => {
      const link = subnets.find(({ cidr }) => cidr === network.cidr);
      const far = elsewhere.find(({ cidr }) => cidr === network.cidr);
      const others = servers.filter(({ networkId }) => networkId === network.id);
      const recent = others.filter(({ lastHeardAt }) => lastHeardAt > recentSince(now));
      const warnings = warningsOf(
        network,
        subnets,
        recent.map(({ address }) => address),
      );
      return {
        ...network,
        link: link
          ? { name: link.name, address: link.address }
          : far
            ? { name: far.name, address: far.address, node: far.node }
            : null,
        effectiveMode: this.workers.modeOf(network.cidr),
        activeLeases: counts.find(({ networkId }) => networkId === network.id)?._count ?? 0,
        otherServers: others.map(toHeardHost),
        unknownRelays: relays.filter(({ networkId }) => networkId === network.id).map(toHeardHost),
        warnings: warnings.map(({ message, fix }) => `${message} ${fix}`),
      };
    };
  }
}
