import { CHANGE_ROLES, EVENT_ROLES, type LiveEvents, type Role, ROLES } from '@bootline/contract';
import { holdsRole } from '../auth/caller.ts';

export type LiveEvent = { [Name in keyof LiveEvents]: [Name, ...Parameters<LiveEvents[Name]>] }[keyof LiveEvents];

/** The roles that are sent an event. One that declares no role goes to nobody. */
export function audienceOf(event: LiveEvent): Role[] {
  const needed: (Role | undefined)[] = [EVENT_ROLES[event[0]]];
  if (event[0] === 'change') needed.push(CHANGE_ROLES[event[1].resource]);
  return ROLES.filter((role) => needed.every((weakest) => weakest !== undefined && holdsRole({ role }, weakest)));
}
