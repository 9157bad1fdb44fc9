const SIGNS = [
  /install(?!ed)/,
  // Anaconda, Agama and CoreOS; Debian; Ubuntu; YaST; Talos; Clonezilla's batch mode.
  /\binst\.|(?:^|\s)(?:ks|repo)=|kickstart/,
  /preseed|\bauto=true|\bpriority=critical/,
  /url=\S+\.iso|\bsubiquity/,
  /\bautoyast2?=/,
  /\btalos\.platform=/,
  /\bocs_live_batch="?yes/,
  // Proxmox, ESXi and Windows Setup, by their kernels.
  /\blinux26\b|\bmboot\.efi|\bwimboot\b/,
];
const HOSTS = /:\/\/[^/\s]*/g;
const DENIALS = /\b(?:post|no|not|without|after)[\s_-]?install\w*/g;
/** An installer's kernel that is started to mend a system, which an installed machine must still be offered. */
const RESCUE = /(?:^|\s)(?:inst\.rescue|rescue\/enable=true|rescue=1)(?:\s|$)/;

/** A guess from a boot entry's title, the paths of its files and its command line. */
export function looksLikeInstaller(words: string[]): boolean {
  const text = words.join(' ').toLowerCase().replace(HOSTS, '://').replace(DENIALS, '');
  return !RESCUE.test(text) && SIGNS.some((sign) => sign.test(text));
}
