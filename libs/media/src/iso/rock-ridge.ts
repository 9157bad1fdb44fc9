import { damaged, type Disc, SECTOR } from './disc.ts';

/** What Rock Ridge (IEEE P1282) adds to a directory record. */
export interface RockRidge {
  name?: string;
  link?: string;
  /** The sector of a deep folder that was moved away from here. */
  child?: number;
  /** This is such a folder, in the place that it was moved to. */
  relocated?: boolean;
  compressed?: boolean;
}

const CONTINUATIONS = 8;
const CONTINUES = 1;
const SPECIAL_PARTS: Record<number, string> = { 2: '.', 4: '..', 8: '' };

export async function readRockRidge(disc: Disc, systemUse: Buffer): Promise<RockRidge> {
  const found: RockRidge = {};
  const name: Buffer[] = [];
  const link: Buffer[] = [];
  const areas = [systemUse];
  for (const area of areas) {
    for (let at = 0; at + 4 <= area.length;) {
      const length = area.readUInt8(at + 2);
      const signature = area.toString('latin1', at, at + 2);
      if (length < 4 || signature === 'ST') break;
      const body = area.subarray(at + 4, at + length);
      at += length;
      if (signature === 'NM') name.push(body.subarray(1));
      else if (signature === 'SL') link.push(body.subarray(1));
      else if (signature === 'CL') found.child = body.readUInt32LE(0);
      else if (signature === 'RE') found.relocated = true;
      else if (signature === 'ZF') found.compressed = true;
      else if (signature === 'CE') {
        if (areas.length > CONTINUATIONS) throw damaged('a Rock Ridge record does not end');
        const offset = body.readUInt32LE(0) * SECTOR + body.readUInt32LE(8);
        areas.push(await disc.readRecords([[offset, Math.min(body.readUInt32LE(16), SECTOR)]]));
      }
    }
  }
  if (name.length > 0) found.name = Buffer.concat(name).toString();
  if (link.length > 0) found.link = linkTarget(Buffer.concat(link));
  return found;
}

function linkTarget(components: Buffer): string {
  let target = '';
  for (let at = 0; at + 2 <= components.length;) {
    const flags = components.readUInt8(at);
    const end = at + 2 + components.readUInt8(at + 1);
    target += SPECIAL_PARTS[flags & ~CONTINUES] ?? components.toString('utf8', at + 2, end);
    if (!(flags & CONTINUES) && end < components.length) target += '/';
    at = end;
  }
  return target || '/';
}
