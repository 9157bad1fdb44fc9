/** Every `cause.code`, with a title for filters and groups, in the order in which a boot can meet them. */
export const CAUSE_TITLES = {
  'not-entitled': 'No image allowed',
  'model-unsupported': 'Model not supported',
  'installers-paused': 'Installers paused',
  'outside-down': 'Outside API down',
  'outside-slow': 'Outside API too slow',
  'outside-invalid': "Outside API's answer wrong",
  'unknown-firmware': 'Unknown firmware',
  'loader-missing': 'Loader missing',
  'no-address': 'No address',
  'pool-exhausted': 'Pool full',
  'other-server': 'Chose another server',
  'unknown-image': 'Unknown image',
  'reply-too-large': 'Reply too large',
  'nothing-selected': 'Nothing selected',
  'tftp-not-started': 'Boot file never asked for',
  'tftp-no-ack': 'TFTP not acknowledged',
  'transfer-stalled': 'Transfer stopped',
  'file-missing': 'File missing',
  'file-unreadable': 'File unreadable',
  'store-unavailable': 'Not fetched from the store',
  'outside-file': "Outside API's file not sent",
  'loader-not-started': 'Loader did not start',
  'grub-not-heard': 'GRUB not heard from',
  'script-not-fetched': 'Script not fetched',
  'template-failed': 'Template failed',
  'kernel-not-fetched': 'Kernel not fetched',
  'initrd-not-fetched': 'Initrd not fetched',
  'root-not-fetched': 'Root image not opened',
  'image-not-started': 'Image did not start',
  'boot-loop': 'Boot loop',
} as const;

export type CauseCode = keyof typeof CAUSE_TITLES;

export const CAUSE_CODES = Object.keys(CAUSE_TITLES) as CauseCode[];

/** A code that this version does not know stands for itself. */
export function causeTitle(code: string): string {
  return Object.hasOwn(CAUSE_TITLES, code) ? CAUSE_TITLES[code as CauseCode] : code;
}
