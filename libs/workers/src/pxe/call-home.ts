import { contentOfText } from '../files/content.ts';
import type { Location, Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';

/** The name, in an image's granted folder, that a running system fetches to say that it is up. */
export const CALL_HOME_PATH = 'done';

export function callHome(context: WorkerContext, bootId: string, { address, now }: Requester): Location {
  const open: Location['open'] = () => {
    const client = context.claims.of(bootId)?.client;
    if (client) context.journal.note(bootId, 'call-home', now, () => ({ type: 'call-home', client }));
    context.claim({ bootId, address, at: now, calledHome: true, pastFirmware: true });
    return Promise.resolve(contentOfText('Heard.\n'));
  };
  return { bootId: undefined, file: CALL_HOME_PATH, part: null, open };
}
