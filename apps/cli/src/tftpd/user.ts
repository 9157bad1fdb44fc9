import { userInfo } from 'node:os';
import { Failure } from '../errors.ts';

type Posix = Required<Pick<NodeJS.Process, 'getuid' | 'seteuid' | 'setuid' | 'setgid' | 'setgroups'>> & {
  initgroups(user: string, group: number | string): void;
};

const idOf = (name: string): number | string => (/^\d+$/.test(name) ? Number(name) : name);

/** Takes on the user's id and groups for good. Without a group, the user's own is used. */
export function becomeUser(given: string): void {
  if (!process.setuid) throw new Failure('--user does not work on this system. Start the server as that user.');
  const posix = process as unknown as Posix;
  const [user = '', group] = given.split(':');
  if (posix.getuid() !== 0) {
    if (!group && [posix.getuid(), ownAccount()?.username].includes(idOf(user))) return;
    throw new Failure(`Only root can become "${given}". Run with sudo, or leave out --user.`);
  }
  try {
    // Node can look up no account but the effective one.
    posix.seteuid(idOf(user));
    const account = ownAccount();
    posix.seteuid(0);
    const gid = group ? idOf(group) : account?.gid;
    if (gid === undefined) throw new Error('it has no account, so name its group too, as in 1000:1000');
    if (account) posix.initgroups(account.username, gid);
    else posix.setgroups([gid]);
    posix.setgid(gid);
    posix.setuid(idOf(user));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === 'ERR_UNKNOWN_CREDENTIAL' ? 'there is no such user or group' : message;
    throw new Failure(`--user: cannot become "${given}": ${why}.`);
  }
}

function ownAccount(): { username: string; gid: number } | undefined {
  try {
    return userInfo();
  } catch {
    return undefined;
  }
}
