import { statSync } from 'node:fs';
import { lockFileIn } from './data-folder.ts';
import { StartupError } from './startup-error.ts';

/** For a command that works in a server's data folder. Even root is refused: the server could not read what it leaves. */
export function checkOwner(dataDir: string, command: string, otherwise = ''): void {
  let owner: number;
  try {
    owner = statSync(lockFileIn(dataDir)).uid;
  } catch (error) {
    throw new StartupError(
      (error as NodeJS.ErrnoException).code === 'EACCES'
        ? `${dataDir} cannot be read. Run this as the user who runs the server.`
        : `${dataDir} is not a Bootline data folder. Give the server's --data${otherwise}.`,
    );
  }
  if (process.getuid && process.getuid() !== owner) {
    throw new StartupError(
      `${dataDir} belongs to another user. Run this as them: sudo -u '#${owner}' bootline ${command}`,
    );
  }
}
