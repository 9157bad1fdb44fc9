import type { Client, Image, Machine } from '@bootline/contract/client';
import { causeLines } from '../boots/lines.ts';
import { Failure, UsageError } from '../errors.ts';
import { factsOf } from '../explain/explain.ts';
import { printJson, printLines, printNotes } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { explained } from '../remote/connection.ts';
import { findImage, findMachine, machineLabel } from '../remote/naming.ts';
import { report } from '../remote/report.ts';
import { localTime } from '../remote/table.ts';
import { fromNow } from '../remote/values.ts';
import { awaitBoot } from './await-boot.ts';

interface BootOnceFlags extends Partial<Record<'wait' | 'booted' | 'cancel', true>> {
  timeout: number;
  expires?: number;
  power?: 'wake' | 'on' | 'restart';
}

export async function bootOnce(
  { api, connection, flags }: Context<BootOnceFlags>,
  name: string,
  imageName?: string,
): Promise<void> {
  if ((imageName === undefined) !== (flags.cancel ?? false)) throw new UsageError('Give either an image or --cancel.');
  const params = { id: (await findMachine(api, name)).id };
  if (imageName === undefined) {
    const machine = await api('PATCH /machines/:id', { params, body: { bootOnce: null } });
    return report(flags, machine, `${machineLabel(machine)} is not armed.`);
  }

  const image = await findImage(api, imageName);
  const bootOnceExpiresAt = flags.expires === undefined ? undefined : fromNow(flags.expires);
  const machine = await api('PATCH /machines/:id', { params, body: { bootOnce: image.id, bootOnceExpiresAt } });
  const say = flags.json ? (): void => undefined : printLines;
  const until = localTime(machine.bootOnceExpiresAt);
  const stillArmed = `It stays armed until ${until}. To disarm it: bootline boot-once ${machine.id} --cancel`;
  say(`${machineLabel(machine)} boots "${image.name}" next, if it starts before ${until}.`);
  const failWhileArmed = (error: unknown): never => {
    const failure = explained(error, connection);
    throw failure instanceof Failure ? new Failure(failure.message, { details: [stillArmed] }) : failure;
  };
  const withheld = await warnIfWithheld(api, machine, image).catch(failWhileArmed);

  if (flags.power) {
    if (withheld && machine.firmware !== null) {
      const message = `${machineLabel(machine)} was not started, since it could boot another image instead.`;
      throw new Failure(message, { details: [stillArmed] });
    }
    const body = { action: flags.power, nextBoot: flags.power === 'wake' ? undefined : ('network' as const) };
    const { message } = await api('POST /machines/:id/power', { params, body }).catch(failWhileArmed);
    say(message);
  }
  if (!flags.wait) return report(flags, machine);

  const { result, message, boot, armed } = await awaitBoot(api, machine, { ...flags, say }).catch(failWhileArmed);
  if (flags.json) printJson({ ok: result === 'served' || result === 'booted', result, message, armed, boot });
  if (result === 'served' || result === 'booted') return say(message);
  throw new Failure(message, { details: [...(boot ? causeLines(boot) : []), ...(armed ? [stillArmed] : [])] });
}

/** Only a warning, since the firmware of a machine that has never booted is a guess. */
async function warnIfWithheld(api: Client, machine: Machine, image: Image): Promise<boolean> {
  const { trace } = await api('POST /explain', { body: { mac: machine.macs[0] ?? '', ...factsOf(machine) } });
  const step = trace.find(({ imageId }) => imageId === image.id);
  if (!step || step.offered) return false;
  printNotes(`warning: As things stand it would not get "${image.name}". ${step.message}`);
  return true;
}
