import type { Image, ImagePatch } from '@bootline/contract';
import { type FieldError, invalidFields } from '../http/problem.ts';
import type { ContentFields } from './stored-spec.ts';

type Kind = Image['kind'];

const STORED: Kind[] = ['linux', 'file', 'ipxe', 'windows'];
const KINDS_WITH: Record<keyof ContentFields | 'firmware' | 'chain', Kind[]> = {
  kernel: ['linux', 'windows'],
  initrds: ['linux', 'windows'],
  cmdline: ['linux', 'windows'],
  file: ['file'],
  script: ['ipxe'],
  url: ['ipxe'],
  tree: STORED,
  answerFiles: STORED,
  firmware: STORED,
  chain: STORED,
};

/** Refuses the fields of other kinds of image. An empty one passes, since that is how the API shows it. */
export function checkKind(kind: Kind, patch: ImagePatch): void {
  const errors: FieldError[] = [];
  for (const [field, kinds] of Object.entries(KINDS_WITH)) {
    if (kinds.includes(kind) || !patch[field as keyof typeof KINDS_WITH]?.length) continue;
    errors.push({ field, message: `is for the kind ${kinds.join(' or ')}, and this image's is ${kind}; leave it out` });
  }
  if (kind === 'ipxe' && patch.chain === 'secure-boot') {
    errors.push({
      field: 'chain',
      message: 'cannot be secure-boot, because GRUB runs no iPXE script; choose ipxe or null',
    });
  }
  if (kind === 'windows' && patch.chain === 'secure-boot') {
    errors.push({ field: 'chain', message: 'cannot be secure-boot, because wimboot needs iPXE; choose ipxe or null' });
  }
  if (errors.length > 0) throw invalidFields(errors);
}
