import { CHANGE_ROLES, EVENT_ROLES } from '../live-roles.ts';
import type { LiveEvents } from '../live.ts';
import { type Json, schemaNamed } from './schemas.ts';

const forAdmins = Object.entries(CHANGE_ROLES).flatMap(([resource, role]) => (role === 'admin' ? [resource] : []));

const EVENTS: Record<keyof LiveEvents, Json> = {
  boot: { summary: 'A boot, each time it changes', payload: schemaNamed('Boot') },
  change: {
    summary: 'Something of this kind was added, changed or removed: read it again',
    payload: {
      type: 'object',
      required: ['resource'],
      properties: {
        resource: {
          enum: Object.keys(CHANGE_ROLES),
          description: `Only administrators hear of ${forAdmins.join(', ')}, except that people hear of users when their own role changes.`,
        },
      },
    },
  },
};

/** OpenAPI has no words for a socket, so this is an extension. */
export const SOCKET_IO = {
  path: '/socket.io',
  description:
    'Connect with auth: {token}, or the cookie. Clients send nothing. Nothing is replayed, so read again after a reconnect.',
  events: Object.fromEntries(
    Object.entries(EVENT_ROLES).map(([name, role]) => [name, { role, ...EVENTS[name as keyof LiveEvents] }]),
  ),
};
