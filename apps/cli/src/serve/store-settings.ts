import type { Settings } from '@bootline/server';
import { UsageError } from '../errors.ts';
import { needed, textIn } from './flag-values.ts';
import type { StoreFlags } from './store-flags.ts';

export function storeSettingsFrom(flags: StoreFlags, environment: NodeJS.ProcessEnv): Settings['store'] {
  const secret = textIn('--store-secret-key-file', flags.storeSecretKeyFile) ?? environment.BOOTLINE_STORE_SECRET_KEY;
  if (flags.store === undefined) {
    if (!secret && !flags.storeAccessKey) return undefined;
    throw new UsageError("A store's key does nothing without --store. Add it, or remove the key.");
  }
  return {
    ...placeOf(flags.store),
    region: needed(flags.storeRegion, '--store-region', '--store').trim(),
    virtualHost: flags.storeVirtualHost,
    accessKey: needed(flags.storeAccessKey, '--store-access-key', '--store').trim(),
    secretKey: needed(secret, '--store-secret-key-file or BOOTLINE_STORE_SECRET_KEY', '--store').trim(),
    cacheBytes: flags.storeCacheSize,
  };
}

/** The text is not repeated in an error, since it may hold a secret. */
function placeOf(text: string): { endpoint: string; bucket: string; prefix: string } {
  const url = URL.parse(text);
  if (url?.username || url?.password)
    throw new UsageError('--store: leave the key out of the URL, and give --store-access-key and its secret.');
  const [bucket, ...folders] = url?.pathname.split('/').filter(Boolean) ?? [];
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash || !bucket || /[^\w./-]/.test(url.pathname)) {
    throw new UsageError(
      '--store: give http:// or https://, a host and a bucket, as in https://s3.example.org/bootline. ' +
        'A prefix may follow, in letters, digits and . _ - /',
    );
  }
  return { endpoint: url.origin, bucket, prefix: folders.map((folder) => `${folder}/`).join('') };
}
