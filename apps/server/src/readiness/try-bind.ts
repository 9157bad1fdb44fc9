import { createServer } from 'node:net';
import { type BindAttempt, bindUdp, describeBindError, listenTcp } from '@bootline/os';
import type { BindFault } from './port-checks.ts';

/** Binds as the server would, and lets go at once. Only the system can say for sure what it allows. */
export async function tryBind(
  attempt: BindAttempt & { device?: string; optional: boolean },
): Promise<BindFault | undefined> {
  try {
    await bindAndClose(attempt);
    return undefined;
  } catch (error) {
    return { ...attempt, code: (error as NodeJS.ErrnoException).code, message: describeBindError(error, attempt) };
  }
}

async function bindAndClose({ protocol, address, port, device }: BindAttempt & { device?: string }): Promise<void> {
  if (protocol === 'UDP') {
    const socket = await bindUdp({ address, port, device });
    return new Promise((resolve) => socket.close(resolve));
  }
  const server = createServer((connection) => connection.destroy());
  await listenTcp(server, { address, port, device });
  return new Promise((resolve) => server.close(() => resolve()));
}
