// Matchbox calls a URL's parameters labels. They are whatever the client cares to say.
import { parseMac } from '@bootline/dhcp';
import { type LoaderFacts, parseUuid, PLATFORMS, tidyFact } from '@bootline/pxe';
import { FileRefusal } from '@bootline/tftp/internal';

export type Labels = Record<string, string>;

const MAX_LABELS = 100;

/** Of a name that is there twice, the first counts. A `mac` that is not one is ignored. */
export function readLabels(query: string): Labels {
  const labels = new Map<string, string>();
  for (const [key, value] of new URLSearchParams(query)) {
    const text = key === 'mac' ? parseMac(value) : value;
    // A name with "=" could pass for the start of another's value.
    if (text !== undefined && /^[^=]+$/.test(key) && !labels.has(key)) labels.set(key, text);
  }
  if (labels.size > MAX_LABELS) throw new FileRefusal('forbidden', `its URL has over ${MAX_LABELS} parameters.`, 400);
  return Object.fromEntries(labels);
}

export function factsIn({ mac, uuid = '', platform, arch, vendor = '', model = '', serial = '' }: Labels): LoaderFacts {
  return {
    mac,
    uuid: parseUuid(uuid),
    firmware: PLATFORMS.get(`${platform}-${arch}`),
    vendor: tidyFact(vendor) || undefined,
    model: tidyFact(model) || undefined,
    serial: tidyFact(serial) || undefined,
  };
}

/** As `/metadata` gives them: names in capitals, those of nested objects joined by `_`, and no lists. */
export function asEnvironmentFile(fields: object, prefix = ''): string {
  const lineOf = ([key, value]: [string, unknown]): string => {
    if (value === null || Array.isArray(value)) return '';
    if (typeof value === 'object') return asEnvironmentFile(value, `${prefix}${key}_`);
    return `${(prefix + key).toUpperCase()}=${String(value)}\n`;
  };
  return Object.entries(fields).map(lineOf).join('');
}

/** A shell may source that file, so a client must not add a line, a word or a command to it. */
export function asPlainWords(labels: Labels): Labels {
  const encode = (run: string): string => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&');
  const plain = ([key, value]: [string, string]): [string, string] => [
    key.replace(/\W/gu, '_'),
    value.replace(/[^\w.:/@,+=-]+/gu, encode),
  ];
  return Object.fromEntries(Object.entries(labels).map(plain));
}
