import type { LiveEvents } from '@bootline/contract/client';
import type { QueryClient } from '@tanstack/react-query';
import { io, type Socket } from 'socket.io-client';
import { api } from '../api/client.ts';
import { AFFECTED_BY } from '../api/resources.ts';
import { applyBoots } from './apply-boots.ts';
import { bootInbox } from './boot-inbox.ts';
import { Refresher } from './refresher.ts';

export type LiveState = 'connecting' | 'live' | 'reconnecting';

const BATCH_MS = 100;
/** Charts and groups cost more to read and to draw than a list, and nobody follows them boot by boot. */
const SUMMARIES_REST_MS = 3000;
const RETRY_AFTER_REFUSAL_MS = 2000;

/** Feeds the cache from the server's socket until the returned function is called. */
export function connect(client: QueryClient, onState: (state: LiveState) => void): () => void {
  const refresher = new Refresher(client);
  const summaries = new Refresher(client, SUMMARIES_REST_MS);
  const socket: Socket<LiveEvents> = io({
    path: '/socket.io',
    transports: ['websocket', 'polling'],
    tryAllTransports: true,
    reconnectionDelay: 500,
    reconnectionDelayMax: 3000,
  });
  let batch: ReturnType<typeof setTimeout> | undefined;
  let appliedAt = -Infinity;
  let retry: ReturnType<typeof setTimeout> | undefined;

  const onLost = (): void => {
    onState('reconnecting');
    if (socket.active) return;
    // The server turned us away, and socket.io does not retry that. If the sign-in has ended,
    // reading the session leads to the sign-in page, which closes this connection for good.
    refresher.refresh({ queryKey: ['session'] });
    retry = setTimeout(() => socket.connect(), RETRY_AFTER_REFUSAL_MS);
  };

  socket.on('connect', () => {
    onState('live');
    // Nothing is replayed, and even the first connection may come after the page's first requests.
    refresher.refresh();
  });
  socket.on('disconnect', (reason) => {
    onLost();
    // The server closes its sockets when the database goes, and only the API can say so.
    if (reason === 'transport close') void api('GET /auth/session').catch(() => undefined);
  });
  socket.on('connect_error', onLost);
  socket.on('change', ({ resource }) => {
    for (const topic of AFFECTED_BY[resource]) refresher.refresh({ queryKey: [topic] });
  });
  socket.on('boot', (boot) => {
    bootInbox.receive(boot);
    // After a quiet spell the news is shown at once; only what follows it waits for a batch.
    batch ??= setTimeout(
      () => {
        batch = undefined;
        appliedAt = performance.now();
        applyBoots(client, refresher, bootInbox.drain());
        summaries.refresh({ queryKey: ['history'] });
      },
      Math.max(0, appliedAt + BATCH_MS - performance.now()),
    );
  });

  return () => {
    socket.off().disconnect();
    clearTimeout(batch);
    clearTimeout(retry);
    bootInbox.drain();
    refresher.stop();
    summaries.stop();
  };
}
