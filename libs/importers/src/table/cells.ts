// Undoing what spreadsheets, and those who fill them in, do to a value.
import { quote } from '../text.ts';
import { notAMac, readMac } from '../values.ts';

const PLACEHOLDER = /^(?:[-–—?*]+|#?n\/a|none|null|unknown|tbd)$/i;
const LONGEST_LIST = 2000;
const AS_TEXT = 'Format the column as text, and enter it again as aa:bb:cc:dd:ee:ff.';

/** Without the marks that keep a spreadsheet from reading it as a number or a formula. */
export function cellText(cell: string): string {
  if (cell.startsWith('="') && cell.endsWith('"')) return cell.slice(2, -1).trim();
  return /^'(?:[-=+@]|[\da-f][\da-f:.-]{10,16}$)/i.test(cell) ? cell.slice(1) : cell;
}

export const isPlaceholder = (text: string): boolean => text === '' || PLACEHOLDER.test(text);

/** Undefined unless the text is one or more MAC addresses and nothing else. */
export function macsIn(text: string): string[] | undefined {
  const one = readMac(text);
  if (one) return [one];
  if (text.length < 24 || text.length > LONGEST_LIST) return undefined;
  const macs = text
    .split(/[\s,;|/]+/)
    .filter(Boolean)
    .map(readMac);
  return macs.length > 0 && macs.every((mac) => mac !== undefined) ? macs : undefined;
}

/** A MAC address of digits alone loses its leading zeros as a number. Up to two are put back; more would be a guess. */
export function restoreMac(text: string): string | undefined {
  const digits = /^([1-9]\d{9,11})(?:[.,]0+)?$/.exec(text)?.[1];
  return digits && readMac(digits.padStart(12, '0'));
}

export function whyNoMac(text: string): string {
  if (/^\d+(?:[.,]\d+)?e[+-]?\d+$/i.test(text) || /^\d{6,}$/.test(text))
    return `${quote(text)} is not a MAC address: a spreadsheet seems to have turned it into a number. ${AS_TEXT}`;
  return notAMac(text);
}
