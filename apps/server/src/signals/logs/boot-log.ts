import type { Boot } from '@bootline/contract';
import type { BootEvent } from '@bootline/timeline';
import { StepTeller } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { Announcements } from '../../common/announcements.ts';
import { currentLog } from '../../common/log.ts';

/** Logs how each boot ends and, for a person who is watching, each step on the way. */
@Injectable()
export class BootLog {
  private teller: StepTeller | undefined;

  constructor(private readonly announcements: Announcements) {}

  start(): void {
    this.announcements.on('boot', (boot, earlierState) => {
      // A boot is announced before the events that led to its state.
      if (boot.state !== earlierState && boot.state !== 'active') setImmediate(logOutcome, boot);
    });
    this.announcements.on('events', (events) => this.logSteps(events));
  }

  private logSteps(events: BootEvent[]): void {
    const writer = currentLog();
    const level = writer.settings.format === 'text' ? 'info' : 'debug';
    if (!writer.wants(level)) return;
    for (const { event, mac, protocol, line } of (this.teller ??= new StepTeller()).newSteps(events)) {
      const { bootId, detail, lastAt } = event;
      const file = detail.type === 'transfer' && { file: detail.file, bytes: detail.bytes, outcome: detail.outcome };
      const fields = { bootId, mac, step: detail.type, protocol, ...file };
      writer.write('steps', { level, message: line, fields, at: lastAt });
    }
  }
}

function logOutcome(boot: Boot): void {
  const { id, mac, model, address, machineId, networkId, state, imageName, bytes, cause } = boot;
  const durationMs = Date.parse(boot.lastEventAt) - Date.parse(boot.startedAt);
  currentLog().write('outcomes', {
    level: state === 'stalled' || state === 'refused' ? 'warn' : 'info',
    message: `${mac}  ${model ?? 'Unknown model'} ${state}${imageName ? ` "${imageName}"` : ''}${cause ? `: ${cause.message} ${cause.fix}` : '.'}`,
    fields: {
      ...{ bootId: id, mac, model, address, machineId, networkId },
      ...{ state, cause: cause?.code, image: imageName, bytes, durationMs },
    },
  });
}
