import { appendFileSync, closeSync, constants, openSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { loadLibc } from './libc.ts';

export interface FileLock {
  release(): void;
}

export interface LockRefusal {
  heldBy: number | undefined;
}

const LOCK_EX = 2;
const LOCK_NB = 4;
/** libuv's flag for opening a file with no sharing on Windows. Node passes it on but does not name it. */
const UV_FS_O_EXLOCK = 0x10000000;
const OPEN_OR_CREATE = constants.O_RDWR | constants.O_CREAT;

/**
 * Takes a lock that the kernel drops when the process ends, however it ends. Node opens files close-on-exec, so child
 * processes do not inherit it. The file is never deleted: two processes could then each lock a file of that name.
 */
export function lockFile(path: string): FileLock | LockRefusal {
  if (process.platform === 'win32') return lockByExclusiveOpen(path);
  const libc = loadLibc();
  if (!libc) return lockByPid(path);

  const fd = openSync(path, OPEN_OR_CREATE, 0o644);
  if (libc.flock(fd, LOCK_EX | LOCK_NB) === 0) return hold(fd, path);
  const code = libc.lastErrorCode();
  closeSync(fd);
  // Any other failure means a file system without locks.
  return code === 'EAGAIN' ? { heldBy: readPids(path)[0] } : lockByPid(path);
}

/** The running process that a lock file names. Only a hint, since it takes no lock and so writes nothing. */
export function lockHolder(path: string): number | undefined {
  return readPids(process.platform === 'win32' ? `${path}.pid` : path).find(
    (pid) => pid !== process.pid && isRunning(pid),
  );
}

function lockByExclusiveOpen(path: string): FileLock | LockRefusal {
  // Nobody else can read the locked file, so the pid goes beside it.
  const pidPath = `${path}.pid`;
  try {
    return hold(openSync(path, OPEN_OR_CREATE | UV_FS_O_EXLOCK), pidPath);
  } catch (error) {
    if (codeOf(error) !== 'EBUSY') throw error;
    return { heldBy: readPids(pidPath)[0] };
  }
}

function hold(fd: number, pidPath: string): FileLock {
  writeNote(pidPath, `${process.pid}\n`);
  return releasedOnce(() => {
    writeNote(pidPath, '');
    closeSync(fd);
  });
}

const heldByPid = new Set<string>();

/**
 * Without a kernel lock, contenders append their pids and the first one that is still running wins. An unrelated
 * process that has since been given a dead holder's pid looks like a holder; deleting the file cures that.
 */
function lockByPid(path: string): FileLock | LockRefusal {
  appendFileSync(path, '');
  const key = realpathSync(path);
  if (heldByPid.has(key)) return { heldBy: process.pid };
  // A container gives each run the same pid, so our own in the file is a dead holder's.
  const holder = readPids(path).find((pid) => pid !== process.pid && isRunning(pid));
  if (holder !== undefined) return { heldBy: holder };

  appendFileSync(path, `\n${process.pid}\n`);
  const winner = readPids(path).find(isRunning);
  if (winner !== process.pid) return { heldBy: winner };
  heldByPid.add(key);
  return releasedOnce(() => {
    heldByPid.delete(key);
    writeNote(path, '');
  });
}

function releasedOnce(release: () => void): FileLock {
  let held = true;
  return {
    release() {
      if (held) release();
      held = false;
    },
  };
}

function writeNote(path: string, text: string): void {
  try {
    writeFileSync(path, text);
  } catch {
    // The pid only improves a message. A full disk or a deleted folder must not stop a start or a shutdown.
  }
}

function readPids(path: string): number[] {
  try {
    return (readFileSync(path, 'utf8').match(/^[1-9]\d{0,8}$/gm) ?? []).map(Number);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
