import { readBootptab } from './bootptab.ts';
import { detectFormat } from './detect.ts';
import { readDhcpd } from './dhcpd/read-dhcpd.ts';
import { readDnsmasq } from './dnsmasq/read-dnsmasq.ts';
import { readEthers } from './ethers.ts';
import { type HostFileFormat, type Imported, MAX_IMPORT_BYTES, type ReadOptions } from './imported.ts';
import { tooLarge } from './includes.ts';
import { readArchive } from './matchbox/read-archive.ts';
import { readNdb } from './ndb.ts';
import { Refusal } from './problems.ts';
import { readPxelinux } from './pxelinux.ts';
import { readPybootd } from './pybootd/read-pybootd.ts';
import { Reading } from './reading.ts';
import { readCsv } from './table/csv.ts';
import { countLineEnds, decodeText, type Source } from './text.ts';

const MOST_LINES = 3_000_000;
const FORMATS =
  'dhcpd.conf, dhcpd.leases, dnsmasq, Kea, bootptab, ethers, ndb, pxelinux.cfg, Smee, Tinkerbell and pybootd';

type Reader = (reading: Reading, source: Source) => Promise<void> | void;

const READERS: Record<Exclude<HostFileFormat, 'xlsx' | 'dhcpd' | 'dhcpd-leases'>, Reader> = {
  bootptab: readBootptab,
  csv: readCsv,
  dnsmasq: readDnsmasq,
  ethers: readEthers,
  ndb: readNdb,
  pxelinux: readPxelinux,
  pybootd: readPybootd,
  kea: async (...given) => (await import('./kea/read-kea.ts')).readKea(...given),
  smee: async (...given) => (await import('./smee/read-smee.ts')).readSmee(...given),
  tinkerbell: async (...given) => (await import('./smee/read-tinkerbell.ts')).readTinkerbell(...given),
};

const startsWith = (bytes: Uint8Array, magic: string): boolean =>
  Buffer.from(bytes.subarray(0, magic.length)).toString('latin1') === magic;

/** Reads another tool's host file. What is wrong with the file is in `problems`, and is no reason to reject. */
export async function readImport(bytes: Uint8Array, options: ReadOptions = {}): Promise<Imported> {
  const reading = new Reading(options);
  let format: HostFileFormat | undefined = options.format;
  try {
    if (bytes.length > MAX_IMPORT_BYTES) throw new Refusal(tooLarge('The file'));
    if (startsWith(bytes, '\xd0\xcf\x11\xe0'))
      throw new Refusal(
        'This is an old Excel file, or one with a password. Save it as XLSX without a password, or as CSV.',
      );
    const folder = format ? undefined : await readArchive(bytes);
    if (folder) return folder;
    if (startsWith(bytes, 'PK\x03\x04')) format ??= 'xlsx';
    if (format === 'xlsx') await (await import('./table/xlsx.ts')).readXlsx(reading, bytes);
    else {
      const source = sourceOf(bytes);
      format ??= detectFormat(source.text, options.name) ?? (options.columns && 'csv');
      if (!format || format === 'xlsx')
        throw new Refusal(
          `The format is not recognised. Bootline reads tables with a MAC column (CSV, XLSX), ${FORMATS}.`,
        );
      if (format === 'dhcpd' || format === 'dhcpd-leases') format = await readDhcpd(reading, source);
      else await READERS[format](reading, source);
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    reading.error(error.at, error.message);
  }
  return reading.finish(format ?? 'unknown');
}

function sourceOf(bytes: Uint8Array): Source {
  const text = decodeText(bytes);
  if (text.trim() === '') throw new Refusal('The file is empty.');
  if (text.includes('\0'))
    throw new Refusal('The file is not text, and not an XLSX workbook. Unpack it, or save it as CSV.');
  if (countLineEnds(text) > MOST_LINES) throw new Refusal(`The file has more than ${MOST_LINES} lines. Split it.`);
  return { text, parents: [] };
}
