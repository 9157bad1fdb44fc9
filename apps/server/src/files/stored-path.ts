/** Where a stored file lies, relative to the data folder. */
export function storedPath(sha256: string): string {
  return `files/${sha256.slice(0, 2)}/${sha256}`;
}
