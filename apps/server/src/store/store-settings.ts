/** An S3-compatible bucket that holds every stored file. */
export interface StoreSettings {
  /** An origin, such as `https://s3.example.org`. */
  endpoint: string;
  bucket: string;
  /** Empty, or ends with a slash. */
  prefix: string;
  region: string;
  /** Names the bucket in the host name rather than in the path. */
  virtualHost: boolean;
  accessKey: string;
  secretKey: string;
  cacheBytes: number;
}

export function storeUrlOf({ endpoint, bucket, prefix }: StoreSettings): string {
  return `${endpoint}/${bucket}/${prefix}`.slice(0, -1);
}
