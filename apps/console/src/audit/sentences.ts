import type { AuditAction, ChangeEntry } from '@bootline/contract/client';
import { formatCode, formatCount, formatList } from '../text/format.ts';
import { fieldLabel } from './field-changes.ts';

export const ACTION_NAMES: Record<AuditAction, string> = {
  create: 'Added',
  update: 'Changed',
  delete: 'Removed',
  'sign-in': 'Sign-in',
  'sign-in-failed': 'Failed sign-in',
  'totp-prompt': 'Code asked for',
  'sign-out': 'Sign-out',
  refused: 'Refused',
  'password-change': 'Password change',
  'password-reset': 'Password reset',
  'totp-enable': 'Second step on',
  'totp-disable': 'Second step off',
  recover: 'Recovery',
  power: 'Power',
  test: 'Test',
  upload: 'Upload',
  scan: 'Library scan',
  import: 'Import',
  backup: 'Backup',
  call: 'Other call',
};

export const NOUNS: Record<string, string | undefined> = {
  machines: 'machine',
  images: 'image',
  entitlements: 'rule',
  networks: 'network',
  interfaces: 'interface',
  loaders: 'loader',
  files: 'file',
  downloads: 'download',
  leases: 'lease',
  'shared-adapters': 'shared adapter',
  users: 'user',
  tokens: 'token',
  sessions: 'sign-in',
  webhooks: 'webhook',
  brake: 'installer brake',
  settings: 'settings',
};

const ACTORS = new Map([
  ['system', 'Bootline'],
  ['unknown', 'Someone unknown'],
  ['BOOTLINE_ADMIN_TOKEN', 'The admin token'],
]);

const POWER: Record<string, string | undefined> = {
  wake: 'wake',
  on: 'switch on',
  restart: 'restart',
  shutdown: 'shut down',
  off: 'switch off',
  none: 'set the next boot of',
};

/** Fields that only change along with others, or that a sentence tells in its own way. */
const NOT_LISTED = ['modelName', 'version', 'previousVersion', 'files', 'bytes'];

export const actorName = (actor: string): string => ACTORS.get(actor) ?? actor;

/** What follows the actor. `name` is the object's, and belongs between `verb` and `rest`. */
export interface Sentence {
  verb: string;
  name?: string;
  rest?: string;
}

export function sentenceOf(entry: ChangeEntry): Sentence {
  const sentence = sentenceOfOne(entry);
  const count = entry.after?.since === undefined ? undefined : entry.after.count;
  return typeof count === 'number' ? { ...sentence, rest: `(${formatCount(count)} more like this)` } : sentence;
}

function sentenceOfOne(entry: ChangeEntry): Sentence {
  const { resource, after, action } = entry;
  const name = entry.name ?? (resource === 'shared-adapters' ? (entry.resourceId ?? undefined) : undefined);
  const noun = NOUNS[resource] ?? resource;
  const only = resource === 'brake' || resource === 'settings';
  const about = (verb: string, rest?: string): Sentence => ({
    verb: `${verb} ${name || only ? 'the' : /^(i|a)/.test(noun) ? 'an' : 'a'} ${noun}`,
    name,
    rest,
  });
  const failed = after?.succeeded === false ? '(failed)' : undefined;
  switch (action as AuditAction) {
    case 'create':
      return about('added');
    case 'update':
      return updateOf(entry, about);
    case 'delete':
      return about(resource === 'tokens' || resource === 'sessions' ? 'revoked' : 'removed');
    case 'sign-in':
      return { verb: 'signed in' };
    case 'sign-in-failed':
      return { verb: 'failed to sign in' };
    case 'totp-prompt':
      return { verb: 'gave the right password, and was asked for a code' };
    case 'sign-out':
      return { verb: 'signed out' };
    case 'refused':
      if (after?.status === 412 && NOUNS[resource]) return about('was refused a stale edit of');
      if (after?.status === 401) return { verb: 'was refused: the credential is not valid' };
      if (after?.status === 429) return { verb: 'was refused: too many requests' };
      return name ? about('was refused a request about') : { verb: 'was refused a request' };
    case 'password-change':
      return about('changed the password of');
    case 'password-reset':
      return about('reset the password of');
    case 'totp-enable':
      return about('switched on the second step of');
    case 'totp-disable':
      return about('switched off the second step of');
    case 'recover':
      return about('began the recovery of');
    case 'power':
      return about(`asked to ${POWER[String(after?.action)] ?? 'power'}`, failed);
    case 'test':
      return resource === 'boots' ? { verb: 'played a', name: 'test boot', rest: failed } : about('tested', failed);
    case 'upload':
      return after?.cancelled ? { verb: 'cancelled an upload' } : about('began to upload');
    case 'scan':
      return { verb: 'scanned the library' };
    case 'backup':
      return { verb: after?.madeAt ? 'began a backup on the server' : 'began to download a backup' };
    case 'import':
      if (after?.released) return { verb: 'released the machines of', name };
      return { verb: after?.machines ? 'changed many machines by importing' : 'imported', name: name ?? 'a file' };
    default:
      return { verb: `made a request (${formatCode(action).toLowerCase()})` };
  }
}

function updateOf(entry: ChangeEntry, about: (verb: string, rest?: string) => Sentence): Sentence {
  const { resource, fields, before, after, names } = entry;
  if (fields.includes('bootOnce') || fields.includes('bootOnceArmedAt')) {
    const image = typeof after?.bootOnce === 'string' ? (names[after.bootOnce] ?? 'an image') : undefined;
    return image ? about('set', `to boot ${image} once`) : about('cleared the boot-once of');
  }
  if (resource === 'users' && before?.invited && !after?.invited) return { verb: 'accepted their invitation' };
  // A change to one of an image's versions is recorded under a field such as "version 2".
  const version = fields.find((field) => /^version \d+$/.test(field));
  if (version) {
    if (before?.[version] && after?.[version]) return about(`changed who tries ${version} of`);
    return about(`${after?.[version] ? 'added' : 'removed'} ${version} of`);
  }
  const labels = fields
    .filter((field) => !NOT_LISTED.includes(field))
    .map((field) => fieldLabel(field).replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase()));
  if (fields.includes('version')) labels.unshift(`version ${String(before?.version)} to ${String(after?.version)}`);
  return about('changed', labels.length > 0 ? `(${formatList(labels, 'and')})` : undefined);
}

export function sentenceText(entry: ChangeEntry): string {
  const { verb, name, rest } = sentenceOf(entry);
  return [actorName(entry.actor), verb, name, rest].filter(Boolean).join(' ');
}
