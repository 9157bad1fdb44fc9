/** A URL's IPv6 host, which must keep its brackets, or a run of characters that a boot script could act on. */
const HOST_OR_UNSAFE = /(?<=:\/\/)(\[[0-9A-Fa-f:.]+\])|[^A-Za-z0-9._:/@,+=%-]+/gu;
const CONTROL = /[\p{Cc}\u2028\u2029]/gu;
const utf8 = new TextEncoder();

/** Makes any text part of one word to iPXE, GRUB and the kernel. */
export function asOneWord(text: string): string {
  return text.replace(HOST_OR_UNSAFE, (run, host?: string) => host ?? Array.from(utf8.encode(run), percent).join(''));
}

function percent(byte: number): string {
  return `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
}

/** A machine chooses its own SMBIOS strings, and must not add a line to an answer file with them. */
export function withoutControls(text: string): string {
  return text.replace(CONTROL, ' ');
}

export function quoteForShell(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export function textOf(value: unknown): string {
  return Array.isArray(value) ? value.map(textOf).join(',') : String(value ?? '');
}
