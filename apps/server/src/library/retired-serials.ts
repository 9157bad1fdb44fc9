// A grant names its image by serial. When a mount drops out for one scan, the same bundle must get the same serial
// back, or every Mac that is running on it would lose its root image for good.
import type { Transaction } from '@bootline/database';
import { clock, GRANT_LIFE_MS } from '@bootline/workers';

export async function setSerialAside(db: Transaction, fingerprint: string, serial: number): Promise<void> {
  await db.retiredSerial.deleteMany({ where: { retiredAt: { lt: new Date(clock.surelyAgo(GRANT_LIFE_MS)) } } });
  await db.retiredSerial.create({ data: { serial, fingerprint } });
}

export async function reclaimSerial(db: Transaction, fingerprint: string): Promise<number | undefined> {
  const retired = await db.retiredSerial.findFirst({ where: { fingerprint }, orderBy: { serial: 'asc' } });
  if (retired) await db.retiredSerial.delete({ where: { serial: retired.serial } });
  return retired?.serial;
}
