import { InvalidArgumentError, Option } from 'commander';

export interface StoreFlags {
  store?: string;
  storeRegion: string;
  storeVirtualHost: boolean;
  storeAccessKey?: string;
  storeSecretKeyFile?: string;
  storeCacheSize: number;
}

const UNITS = { k: 1e3, m: 1e6, g: 1e9, t: 1e12 };

function byteSize(text: string): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?([kmgt])b?$/.exec(text.trim().toLowerCase()) ?? [];
  const bytes = Math.round(Number(number) * UNITS[unit as keyof typeof UNITS]);
  if (bytes > 0 && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError('Give a size with its unit, such as 500MB, 50GB or 2TB.');
}

export function storeOptions(): Option[] {
  return [
    new Option('--store <URL>', 'keep stored files in this S3-compatible bucket: https://HOST/BUCKET[/PREFIX]'),
    new Option('--store-region <NAME>', "the store's region").default('us-east-1'),
    new Option('--store-virtual-host', 'reach the bucket as BUCKET.HOST').default(false),
    new Option('--store-access-key <ID>', "the id of the store's access key"),
    new Option('--store-secret-key-file <FILE>', 'holds its secret; or set BOOTLINE_STORE_SECRET_KEY'),
    new Option('--store-cache-size <SIZE>', "the most that this node keeps of the store's files")
      .argParser(byteSize)
      .default(50e9, '50GB'),
  ];
}
