import { MAX_FILE_BYTES } from '@bootline/dhcp';

const MAX_LABEL_LENGTH = 48;

/**
 * `GRANT/LABEL`. The grant names the image, and the label follows only for people who read the path,
 * so it is cut until the folder fits DHCP's file field together with `rest`.
 */
export function grantedFolder(grant: string, label: string, rest = ''): string {
  const room = Math.min(MAX_LABEL_LENGTH, MAX_FILE_BYTES - Buffer.byteLength(`${grant}/${rest}`));
  return `${grant}/${label.replace(/^\.|[^ -~]|[\\/]/g, '_').slice(0, Math.max(1, room)) || '_'}`;
}
