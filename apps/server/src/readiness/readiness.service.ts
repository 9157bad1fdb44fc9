import type { ReadinessQuery, ReadinessReport } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import type { PolicyNetwork } from '@bootline/policy';
import { LOADERS } from '@bootline/pxe';
import type { Endpoint } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { DataFolder } from '../data-folder.ts';
import { ClockWatch } from '../faults/clock-watch.ts';
import { checkInterfaces } from '../faults/interface-checks.ts';
import { found } from '../http/problem.ts';
import { problemsOf } from '../images/image-row.ts';
import { LibraryService } from '../library/library.service.ts';
import { readLoaderRows, toLoader } from '../loaders/loader-row.ts';
import { subnetsOf } from '../networks/link-networks.ts';
import { type StoredNetwork, toStoredNetwork } from '../networks/network-row.ts';
import { warningsOf } from '../networks/network-warnings.ts';
import { readUnknownRelays } from '../networks/other-servers.ts';
import { subnetsOfSiblings } from '../nodes/node-rows.ts';
import { NodesService } from '../nodes/nodes.service.ts';
import { Settings } from '../settings.ts';
import { StoreKeeper } from '../store/store-keeper.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { endpointsOf, inEffect, socketKey } from './endpoints.ts';
import { readEverHeard, readHeard, readPoolUse } from './evidence.ts';
import { type Finding, toChecks, toReport } from './finding.ts';
import { checkFlood } from './flood-check.ts';
import {
  addressesOf,
  checkBootServers,
  checkDhcpServers,
  checkLoaders,
  checkMode,
  checkPool,
  checkRelay,
  checkRouter,
  checkServices,
  NOTHING_HEARD,
  unknownRelayFinding,
} from './network-checks.ts';
import { checkNodes } from './node-checks.ts';
import { bindFinding, checkPortNumbers, checkPorts, takenAhead } from './port-checks.ts';
import {
  checkBrake,
  checkDisk,
  checkImages,
  checkLibrary,
  checkMatchbox,
  checkSmee,
  checkWorkers,
} from './server-checks.ts';

/** A DHCP server that exists has answered by then. */
const ADDRESS_WAIT_MS = 10_000;

/** Looks for what would stop the next boot. It only reads what is already known, and sends nothing. */
@Injectable()
export class ReadinessService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly snapshot: SnapshotService,
    private readonly workers: WorkersService,
    private readonly nodes: NodesService,
    private readonly library: LibraryService,
    private readonly store: StoreKeeper,
    private readonly clock: ClockWatch,
  ) {}

  async ofAll(query: ReadinessQuery): Promise<ReadinessReport> {
    const rows = await this.prisma.network.findMany({ orderBy: { id: 'asc' } });
    return this.report(rows.map(toStoredNetwork), query);
  }

  async ofNetwork(id: string, query: ReadinessQuery): Promise<ReadinessReport> {
    const row = found(await this.prisma.network.findUnique({ where: { id } }), 'network', id);
    return this.report([toStoredNetwork(row)], query);
  }

  private async report(stored: StoredNetwork[], { minLevel }: ReadinessQuery): Promise<ReadinessReport> {
    const { prisma, settings, workers } = this;
    await workers.ingestLeases();
    const networks = stored.map((network) => inEffect(network, settings));
    const subnets = subnetsOf(settings.links);
    const ownAddresses = settings.links.flatMap(({ addresses }) => addresses.map(({ address }) => address));
    const ids = networks.map(({ id }) => id);
    const allHeard = await readHeard(
      prisma,
      ids,
      new Date(Date.now() - Math.min(ADDRESS_WAIT_MS, settings.stallAfterMs)),
    );
    const everHeard = await readEverHeard(prisma, ids);
    const relays = await readUnknownRelays(prisma, ids);
    const pools = await readPoolUse(prisma, networks, ownAddresses);
    const loaderRows = await readLoaderRows(prisma);
    const loaders = LOADERS.map((slot) => toLoader(slot, loaderRows));
    const elsewhere = await subnetsOfSiblings(prisma, this.folder.nodeId);
    const portsOf = await this.portChecker();

    const checks = toChecks(await this.serverFindings());
    for (const network of networks) {
      const heard = allHeard.get(network.id) ?? NOTHING_HEARD;
      const link = subnets.find(({ cidr }) => cidr === network.cidr);
      const attached = link !== undefined || elsewhere.some(({ cidr }) => cidr === network.cidr);
      const pool = pools.get(network.id);
      const findings = [
        ...checkMode(network),
        ...warningsOf(network, subnets, addressesOf(heard, 'dhcp')),
        ...checkServices(network),
        ...(await portsOf(network)),
        ...checkLoaders(network, heard, loaders),
        ...checkDhcpServers(network, heard),
        ...checkBootServers(network, heard, link !== undefined && workers.hearsOffersOn(link.name)),
        ...(pool ? [checkPool(pool)] : []),
        ...checkRouter(network, !attached),
        ...(attached ? [] : checkRelay(network, everHeard.has(network.id), ownAddresses[0] ?? 'this server')),
        ...relays
          .filter(({ networkId }) => networkId === network.id)
          .map(({ address }) => unknownRelayFinding(address)),
      ];
      checks.push(...toChecks(findings, network));
    }
    return toReport(checks, minLevel);
  }

  private async serverFindings(): Promise<Finding[]> {
    const images = await this.prisma.image.findMany({
      select: { id: true, name: true, problems: true },
      orderBy: { name: 'asc' },
    });
    return [
      ...checkWorkers(this.workers.plane.status),
      ...checkNodes(await this.nodes.all()),
      ...checkInterfaces(this.settings),
      checkImages(this.snapshot.current),
      ...checkLibrary(
        this.library.status,
        images.map((image) => ({ ...image, problems: problemsOf(image) })),
      ),
      checkFlood(this.workers.plane.status),
      checkBrake(this.snapshot.current),
      ...checkMatchbox(this.settings),
      ...checkSmee(this.settings),
      await checkDisk(this.folder.path),
      ...this.store.findings(),
      ...this.clock.check(),
    ];
  }

  /** Many networks share a socket, and finding who holds one is slow, so each is looked into once. */
  private async portChecker(): Promise<(network: StoredNetwork) => Promise<Finding[]>> {
    const { settings } = this;
    const faults = new Map<string, Finding | undefined>();
    for (const endpoint of this.workers.unbound) faults.set(socketKey(endpoint), await bindFinding(endpoint));
    const needs = (network: PolicyNetwork): Endpoint[] => endpointsOf(network, settings);
    const ours = new Set(
      this.snapshot.current.networks.flatMap((network) => needs(inEffect(network, settings)).map(socketKey)),
    );

    return async (network) => {
      const endpoints = needs(network);
      const afterWatching = network.mode === 'watch' ? needs({ ...network, mode: 'proxy' }) : endpoints;
      for (const endpoint of afterWatching) {
        const key = socketKey(endpoint);
        if (!ours.has(key) && !faults.has(key)) faults.set(key, await takenAhead(endpoint));
      }
      const here = afterWatching.flatMap((endpoint) => faults.get(socketKey(endpoint)) ?? []);
      return [...checkPorts(endpoints, here, 'Listening'), ...checkPortNumbers(network, settings)];
    };
  }
}
