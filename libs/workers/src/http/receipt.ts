import type { IncomingMessage } from 'node:http';

/** A reset comes within a round trip of the client giving up. */
const RESET_WAIT_MS = 500;

/**
 * The system takes megabytes from us before the client has read them, so a finished write proves little. A client
 * that gives up with bytes unread resets the connection. Call the result once all is written, to learn if it did not.
 */
export function watchReceipt({ socket, headers }: IncomingMessage): () => Promise<boolean> {
  // UEFI's HTTP boot resets the connection after a good download too.
  if (headers['user-agent']?.startsWith('UefiHttpBoot/')) return () => Promise.resolve(true);
  // After `Connection: close`, Node would close the socket outright and never see the reset.
  socket.destroySoon = () => void socket.end();
  return () =>
    new Promise((resolve) => {
      const readSoFar = socket.bytesRead;
      const settle = (): void => {
        clearTimeout(timer);
        socket.off('close', settle);
        // A client that went on to another request had this answer, whatever became of the next.
        resolve(!socket.errored || socket.bytesRead > readSoFar);
      };
      const timer = setTimeout(settle, RESET_WAIT_MS);
      if (socket.destroyed) settle();
      else socket.once('close', settle);
    });
}
