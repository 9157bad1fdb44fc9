import type { Image, NewImage } from '@bootline/contract';
import { type Caller, holdsRole } from '../auth/caller.ts';
import { Problem } from '../http/problem.ts';

const UPLOAD_FIELDS = ['source', 'folder', 'name'];

/** An operator's upload starts restricted and in no rule, so it changes no machine's menu. */
export function checkMayAdd(caller: Caller, request: NewImage): void {
  if (holdsRole(caller, 'admin')) return;
  const plain = Object.keys(request).every((field) => UPLOAD_FIELDS.includes(field));
  if (plain && (request.source ?? request.folder) !== undefined) return;
  throw new Problem(
    403,
    'An operator may add an upload, giving source or folder, and a name. More needs the role admin.',
  );
}

/** Answer files hold password hashes and keys. Operators, who may boot any machine into them, can read them anyway. */
export function shownTo(caller: Caller, image: Image): Image {
  if (holdsRole(caller, 'operator')) return image;
  return {
    ...image,
    answerFiles: image.answerFiles.map(({ name }) => ({ name, template: '' })),
    // Not parsed as a URL, since it may hold a template's variables.
    url: image.url?.replace(/\/\/[^/]*@/, '//').replace(/\?.*/, '') ?? null,
  };
}
