import { type HostInterface, type NewInterface, type Page, type PageQuery } from '@bootline/contract';
import { handsOutAddresses } from '@bootline/policy';
import { availableLinks, currentLinks, type Link, LOOPBACK } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Serial } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { InterfaceWatch } from '../faults/interface-watch.ts';
import { pageById } from '../http/paging.ts';
import { found, invalidFields, Problem } from '../http/problem.ts';
import { subnetsOf } from '../networks/link-networks.ts';
import { NetworksService } from '../networks/networks.service.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { readHostFacts } from './host-facts.ts';
import { MAX_NAMED_INTERFACES, stageNamedInterfaces } from './named-interfaces.ts';
import { findObstacle, type Obstacle, setByFlags } from './obstacle.ts';

/** Loopback is what is served when nothing is named. */
const nameable = (): Link[] => availableLinks().filter(({ addresses }) => !addresses[0].address.startsWith('127.'));

/** This node's interfaces, and the choice of those that it serves when no flag makes it. */
@Injectable()
export class InterfacesService {
  private readonly serial = new Serial();

  constructor(
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
    private readonly snapshot: SnapshotService,
    private readonly networks: NetworksService,
    private readonly workers: WorkersService,
    private readonly watch: InterfaceWatch,
  ) {}

  async list(query: PageQuery): Promise<Page<HostInterface>> {
    return pageById(await this.all(), query);
  }

  async get(name: string): Promise<HostInterface> {
    return found((await this.all()).find((each) => each.name === name) ?? null, 'interface', name);
  }

  add(actor: Actor, { name, handOutAddresses }: NewInterface): Promise<HostInterface> {
    return this.serial.run(async () => {
      const named = this.settings.interfaceNames;
      const link = requireLink(name);
      refuseFor(await findObstacle(this.settings));
      if (named.includes(name)) throw new Problem(409, `${name} is served already.`);
      if (named.length >= MAX_NAMED_INTERFACES)
        throw new Problem(409, `${MAX_NAMED_INTERFACES} interfaces are served, which is the limit. Remove one first.`);

      await this.serve(actor, [...named, name], [link], async (change) => {
        // `--mode reserved` was not written with this interface in mind.
        for (const { cidr } of link.addresses) this.networks.unforeseen.add(cidr);
        const networks = await this.networks.addMissing(change, subnetsOf([link]));
        const giving = networks.find(({ cidr, mode }) => handsOutAddresses(mode) && isOn(link, cidr));
        if (giving && !handOutAddresses) {
          throw new Problem(
            409,
            `The network ${giving.cidr} is in mode ${giving.mode}, so Bootline would hand out addresses on ${name} at once. ` +
              'Change its mode first, or confirm with handOutAddresses.',
          );
        }
        await this.networks.removeLoopback(change);
        change.note({ action: 'create', resource: 'interfaces', resourceId: name, name, details: detailsOf(link) });
      });
      return this.get(name);
    });
  }

  remove(actor: Actor, name: string): Promise<void> {
    return this.serial.run(async () => {
      const named = this.settings.interfaceNames;
      if (!named.includes(name)) throw new Problem(404, `No interface called "${name}" is served.`);
      refuseFor(setByFlags(this.settings));
      const rest = named.filter((other) => other !== name);
      await this.serve(actor, rest, [], async (change) => {
        if (rest.length === 0) await this.networks.addMissing(change, subnetsOf([LOOPBACK]));
        change.note({ action: 'delete', resource: 'interfaces', resourceId: name, name });
      });
    });
  }

  /** In this order, a crash can leave an audit entry for nothing, but never an interface that is served without one. */
  private async serve(
    actor: Actor,
    names: string[],
    added: Link[],
    work: (change: Change) => Promise<void>,
  ): Promise<void> {
    const loopbackOnly = names.length === 0;
    const ports = this.settings.portsFor(loopbackOnly);
    const store = await stageNamedInterfaces(this.folder.path, names);
    await this.changes.commit(actor, work);
    await store();
    const links = loopbackOnly ? [LOOPBACK] : currentLinks(names, [...this.settings.links, ...added]);
    await this.watch.moveTo({ interfaceNames: names, links, loopbackOnly, ports });
  }

  /** By name. */
  private async all(): Promise<HostInterface[]> {
    const [{ leased, defaultRoutes }, obstacle] = await Promise.all([readHostFacts(), findObstacle(this.settings)]);
    const { interfaceNames, interfacesFixed } = this.settings;
    const links = availableLinks();
    const names = new Set([...interfaceNames, ...nameable().map(({ name }) => name)]);
    return [...names].sort().map((name) => {
      const link = links.find((each) => each.name === name);
      const served = interfaceNames.includes(name);
      return {
        id: name,
        name,
        addresses: link?.addresses ?? [],
        dynamic: leased?.includes(name) ?? null,
        defaultRoute: defaultRoutes?.includes(name) ?? null,
        servedBy: served ? (interfacesFixed ? 'flag' : 'api') : null,
        networks: this.snapshot.current.networks
          .filter(({ cidr }) => link && isOn(link, cidr))
          .map(({ id, cidr }) => ({ id, cidr, mode: this.workers.modeOf(cidr) })),
        obstacle: served && interfacesFixed ? null : (obstacle ?? null),
      };
    });
  }
}

const isOn = ({ addresses }: Link, cidr: string): boolean => addresses.some((own) => own.cidr === cidr);

const detailsOf = ({ addresses }: Link): object => ({ addresses: addresses.map(({ address }) => address) });

function requireLink(name: string): Link {
  const links = nameable();
  const link = links.find((each) => each.name === name);
  if (link) return link;
  const valid = links.map((each) => `${each.name} (${each.addresses[0].address})`).join(', ') || 'none';
  const message = `is not an interface that is up and has an IPv4 address. These are: ${valid}`;
  throw invalidFields([{ field: 'name', message }]);
}

function refuseFor(obstacle: Obstacle | undefined): void {
  if (obstacle) throw new Problem(409, [obstacle.message, obstacle.fix, obstacle.command].filter(Boolean).join(' '));
}
