import type { PowerRequest, PowerState } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { invalidField, Problem } from '../http/problem.ts';
import { bmcOf, findMachine, type MachineRow, macsOf } from '../machines/machine-row.ts';
import { Vault } from '../secrets/vault.ts';
import { Settings } from '../settings.ts';
import { RedfishHttp } from './redfish-http.ts';
import { RedfishSystem } from './redfish-system.ts';
import { wake, wakeRoutes } from './wake-on-lan.ts';

@Injectable()
export class PowerService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly snapshot: SnapshotService,
    private readonly settings: Settings,
    private readonly vault: Vault,
    private readonly changes: ChangesService,
  ) {}

  async state(id: string): Promise<PowerState> {
    return (await this.systemOf(await findMachine(this.prisma, id))).state;
  }

  async act(actor: Actor, id: string, request: PowerRequest): Promise<{ message: string }> {
    if (request.action === 'none' && !request.nextBoot) {
      throw invalidField('nextBoot', 'is required with the action "none", which does nothing else');
    }
    const machine = await findMachine(this.prisma, id);
    const done: string[] = [];
    try {
      for await (const step of this.perform(machine, request)) done.push(step);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      // A controller that failed to answer may still have acted, and an earlier step stays done.
      const message = [...done, error.message].join(' ');
      await this.audit(actor, machine, { ...request, succeeded: false, message });
      throw new Problem(error.status, message);
    }
    const message = done.join(' ');
    await this.audit(actor, machine, { ...request, succeeded: true, message });
    return { message };
  }

  /** Yields a sentence for each step that is done. What can be refused beforehand is, so that little is left half done. */
  private async *perform(machine: MachineRow, { action, nextBoot }: PowerRequest): AsyncGenerator<string> {
    const routes = action === 'wake' && wakeRoutes(this.settings, this.snapshot.current.networks, machine.networkId);
    if (!routes || nextBoot) {
      const system = await this.systemOf(machine);
      const switches = action !== 'wake' && action !== 'none';
      const reset = switches ? await system.planReset(action) : undefined;
      if (nextBoot) {
        await system.bootOnceFrom(nextBoot);
        yield `Its next boot is from the ${nextBoot}.`;
      }
      if (reset) {
        await system.reset(reset);
        yield `The controller accepted ${reset.type}.`;
      } else if (switches) {
        yield `The machine is already ${action === 'on' ? 'on' : 'off'}.`;
      }
    }
    if (routes) yield await wake(macsOf(machine), routes);
  }

  private systemOf(machine: MachineRow): Promise<RedfishSystem> {
    const bmc = bmcOf(machine);
    if (!bmc) {
      throw new Problem(
        409,
        'This machine has no Redfish controller. Give it one in bmc; without one, it can only be woken by Wake-on-LAN.',
      );
    }
    const { url, username, fingerprint } = bmc;
    const password = this.vault.open(bmc.sealedPassword, url);
    return RedfishSystem.find(new RedfishHttp({ url, username, password, fingerprint }));
  }

  private audit(
    actor: Actor,
    { id }: MachineRow,
    details: PowerRequest & { succeeded: boolean; message: string },
  ): Promise<void> {
    return this.changes.note(actor, { action: 'power', resource: 'machines', resourceId: id, details });
  }
}
