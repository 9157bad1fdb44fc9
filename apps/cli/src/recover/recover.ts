import { NewUser } from '@bootline/contract';
import { recoveryLink } from '@bootline/server';
import { UsageError } from '../errors.ts';
import { localActor } from '../local-actor.ts';
import { printJson, printLines } from '../output.ts';
import { PROGRAM } from '../package.ts';
import { asFailure } from '../server-failure.ts';
import { pathOf } from '../values.ts';
import type { RecoverFlags } from './command.ts';

export async function recover(given: string | undefined, flags: RecoverFlags): Promise<void> {
  const name = NewUser.shape.username.optional().safeParse(given);
  if (!name.success) throw new UsageError(`USERNAME ${name.error.issues[0]?.message}.`);
  const settings = {
    dataDir: pathOf('--data', flags.data),
    databaseUrl: process.env.DATABASE_URL || undefined,
    listen: flags.listen,
    publicUrl: flags.publicUrl,
    program: PROGRAM,
  };
  const actor = localActor('recover');
  const link = await recoveryLink(settings, { username: name.data, actor }).catch(asFailure);

  if (flags.json) return printJson(link);
  printLines(
    link.created
      ? `Added the local administrator ${link.username}. This link sets their password:`
      : `This link makes ${link.username} an enabled administrator with a new password and no second factor:`,
    '',
    `  ${link.url}`,
    '',
    'It works once, within an hour, while the server is running. If you reach the',
    'console at another address, put that before /link.',
  );
}
