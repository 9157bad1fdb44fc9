import { type Link, watchLinks } from '@bootline/workers';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { LastingFault, log } from '../common/log.ts';
import { RunState } from '../common/run-state.ts';
import { Coalesced } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { subnetsOf } from '../networks/link-networks.ts';
import { NetworksService } from '../networks/networks.service.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { awaited } from './interface-checks.ts';
import { saveKnownLinks } from './known-links.ts';

const RETRY_MS = 2000;

const addressesOf = ({ addresses, addresses6 }: Link): string =>
  [...addresses, ...addresses6].map(({ address }) => address).join(', ');

/** Keeps the settings, the workers and the networks in step with the named interfaces. */
@Injectable()
export class InterfaceWatch implements OnModuleInit, OnModuleDestroy {
  private readonly saving = new Coalesced(() => this.save());
  private stopWatching: (() => void) | undefined;
  private retry: NodeJS.Timeout | undefined;
  private readonly fault = new LastingFault('Adding the network of a new subnet');

  constructor(
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly workers: WorkersService,
    private readonly networks: NetworksService,
    private readonly announcements: Announcements,
    private readonly runState: RunState,
  ) {}

  onModuleInit(): Promise<void> {
    return this.watch();
  }

  /** For when other interfaces have been named. Resolves once the workers are on them, and on no other. */
  async moveTo(next: Pick<Settings, 'interfaceNames' | 'links' | 'loopbackOnly' | 'ports'>): Promise<void> {
    this.stopWatching?.();
    Object.assign(this.settings, next);
    await Promise.all([this.workers.followLinks(), this.watch()]);
    log('info', `Now serving ${next.interfaceNames.join(', ') || 'loopback only'}.`);
    this.announcements.emit('change', 'interfaces');
    this.announcements.emit('change', 'networks');
  }

  private async watch(): Promise<void> {
    const { interfaceNames, links, loopbackOnly } = this.settings;
    if (loopbackOnly) return;
    for (const name of interfaceNames) if (!links.some((link) => link.name === name && !link.away)) warnOf(name);
    this.stopWatching = watchLinks(interfaceNames, links, (now) => this.follow(now));
    await this.saving.run();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopWatching?.();
    clearTimeout(this.retry);
    await this.saving.idle();
  }

  private follow(links: Link[]): void {
    if (this.runState.phase === 'stopping') return;
    const earlier = this.settings.links;
    const known = new Set(subnetsOf(earlier).map(({ cidr }) => cidr));
    for (const link of links) {
      const was = earlier.find(({ name }) => name === link.name);
      if (link.away && !was?.away) warnOf(link.name);
      if (link.away) continue;
      if (!was || was.away || was.index !== link.index) log('info', `${link.name} is ready, at ${addressesOf(link)}.`);
      else if (addressesOf(was) !== addressesOf(link)) log('warn', `${link.name} is now at ${addressesOf(link)}.`);
      // The flags were written for the subnets that an interface first comes up with.
      for (const { cidr } of link.addresses) if (was && !known.has(cidr)) this.networks.unforeseen.add(cidr);
    }
    this.settings.links = links;
    void this.workers.followLinks();
    this.announcements.emit('change', 'networks');
    void this.saving.run();
    if (subnetsOf(links).some(({ cidr }) => !known.has(cidr))) void this.addNetworks();
  }

  /** Until this succeeds, a new subnet gets no answers. */
  private async addNetworks(): Promise<void> {
    try {
      if (this.runState.phase === 'ready') {
        await this.networks.addThoseOfNewLinks();
        this.fault.clear();
        return;
      }
    } catch (error) {
      this.fault.note(error);
    }
    clearTimeout(this.retry);
    if (this.runState.phase !== 'stopping') this.retry = setTimeout(() => void this.addNetworks(), RETRY_MS).unref();
  }

  private save(): Promise<void> {
    return saveKnownLinks(this.folder.path, this.settings.links).catch(({ message }: Error) =>
      log('warn', `The interfaces could not be noted, so the next start may not wait for them: ${message}`),
    );
  }
}

function warnOf(name: string): void {
  const { message, fix } = awaited(name);
  log('warn', `${message} ${fix}`);
}
