import { isAbsolute, relative, sep } from 'node:path';

const FAULTS: Record<string, string> = {
  ENOENT: 'does not exist. Check the path, and that its volume is mounted.',
  ENOTDIR: 'is not a folder, or lies below something that is not. Check the path.',
  EACCES: 'cannot be read: permission denied. Give the user that runs Bootline read access.',
  EPERM: 'cannot be read: the system forbids it. Give the user that runs Bootline read access.',
  ELOOP: 'is a loop of symbolic links. Replace the link with the real thing.',
  ENAMETOOLONG: 'has a name that is too long. Shorten it.',
};

export function errorCode(cause: unknown): string {
  return (cause as NodeJS.ErrnoException | undefined)?.code ?? 'unknown error';
}

/** Finishes a sentence that starts with the name of what could not be read. */
export function describeDiskFault(cause: unknown): string {
  const code = errorCode(cause);
  return FAULTS[code] ?? `cannot be read (${code}). Check the disk or network share that holds it.`;
}

/** Whether `path` is `folder` or lies below it. Both are real paths. */
export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}
