import { run } from './command.ts';

/** Finds a process's children now, and gives the function that sends SIGKILL to them all and to it, in one go. */
export async function treeKiller(pid: number) {
  const children = (await run(['pgrep', '-P', `${pid}`])).stdout.split('\n').filter(Boolean).map(Number);
  return () => {
    for (const each of [...children, pid]) process.kill(each, 'SIGKILL');
    return children.length;
  };
}

export const killTree = async (pid: number) => (await treeKiller(pid))();
