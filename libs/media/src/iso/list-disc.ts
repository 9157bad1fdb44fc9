import type { Listing } from '../source/listing.ts';
import type { Extent } from '../source/types.ts';
import { damaged, type Disc, SECTOR } from './disc.ts';
import { hasRockRidge, listIso9660 } from './iso9660.ts';
import { listUdf } from './udf.ts';

interface Descriptors {
  primary?: Buffer;
  joliet?: Buffer;
  udf?: boolean;
}

const FIRST_SECTOR = 16;
const LAST_SECTOR = 80;
const TYPE = { primary: 1, supplementary: 2 };

/** Every file of the ISO, from the richest of its file systems. */
export async function listDisc(disc: Disc): Promise<Map<string, Extent[]>> {
  try {
    // A link is never made on disk, so one that leads outside does no harm.
    return (await listRichest(disc, await readDescriptors(disc))).resolve('drop');
  } catch (cause) {
    // Buffer's own checks catch every record that is shorter than its fields.
    throw cause instanceof RangeError ? damaged('a record ends before its fields do') : cause;
  }
}

async function listRichest(disc: Disc, { primary, joliet, udf }: Descriptors): Promise<Listing<Extent[]>> {
  if (primary && (await hasRockRidge(disc, primary))) return listIso9660(disc, primary, 'rock-ridge');
  // The ISO 9660 side of a Windows disc holds only a note that says to read the UDF side.
  if (udf) return listUdf(disc);
  if (joliet) return listIso9660(disc, joliet, 'joliet');
  if (primary) return listIso9660(disc, primary, 'plain');
  throw damaged('it has no volume descriptor');
}

async function readDescriptors(disc: Disc): Promise<Descriptors> {
  const found: Descriptors = {};
  for (let sector = FIRST_SECTOR; sector < LAST_SECTOR; sector++) {
    const bytes = await disc.readSector(sector);
    const standard = bytes.toString('latin1', 1, 6);
    if (standard === 'NSR02' || standard === 'NSR03') found.udf = true;
    else if (standard !== 'CD001' && standard !== 'BEA01') break;
    else if (bytes[0] === TYPE.supplementary && /^%\/[@CE]/.test(bytes.toString('latin1', 88, 91)))
      found.joliet = bytes;
    else if (bytes[0] === TYPE.primary && !found.primary) {
      if (bytes.readUInt16LE(128) !== SECTOR) throw damaged('its blocks are not 2,048 bytes');
      disc.requireSize(bytes.readUInt32LE(80) * SECTOR);
      found.primary = bytes;
    }
  }
  return found;
}
