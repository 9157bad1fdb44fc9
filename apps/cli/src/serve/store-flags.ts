import { InvalidArgumentError, Option } from 'commander';
import { sizeInBytes } from '../values.ts';

export interface StoreFlags {
  store?: string;
  storeRegion: string;
  storeVirtualHost: boolean;
  storeAccessKey?: string;
  storeSecretKeyFile?: string;
  storeCacheSize: number;
}

/** A bare 50 is more likely meant as gigabytes than as bytes. */
function cacheSize(text: string): number {
  const bytes = sizeInBytes(text);
  if (bytes > 0 && /[kmgt]/i.test(text)) return bytes;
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
      .argParser(cacheSize)
      .default(50e9, '50GB'),
  ];
}
