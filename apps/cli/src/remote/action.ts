import type { Client } from '@bootline/contract/client';
import type { Command } from 'commander';
import type { Connection } from './connection.ts';
import type { RemoteFlags } from './flags.ts';

export interface Context<Flags = object> {
  api: Client;
  connection: Connection;
  flags: Flags & RemoteFlags;
}

/** Loads the work only when the command runs, and gives it a connection, the flags and the arguments. */
export function withAction<Flags, Arguments extends unknown[]>(
  command: Command,
  load: () => Promise<(context: Context<Flags>, ...args: Arguments) => Promise<void>>,
): void {
  command.action(async () => {
    const [{ withServer }, work] = await Promise.all([import('./connection.ts'), load()]);
    const flags = command.opts() as Flags & RemoteFlags;
    await withServer(flags, (api, connection) =>
      work({ api, connection, flags }, ...(command.processedArgs as Arguments)),
    );
  });
}
