const PREFIX = 'bootline.upload.';

/** What outlives the page. A browser cannot keep the file itself, so it has to be given again. */
export interface Unfinished {
  key: string;
  name: string;
  size: number;
  url: string;
}

/** The date tells a rebuilt image from the one that was half sent. */
export function keyOf({ name, size, lastModified }: File): string {
  return `${size}.${lastModified}.${name}`;
}

export function allUnfinished(): Unfinished[] {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => JSON.parse(localStorage.getItem(key) ?? '') as Unfinished);
  } catch {
    return [];
  }
}

export function findUnfinished(key: string): Unfinished | undefined {
  return allUnfinished().find((upload) => upload.key === key);
}

export function rememberUnfinished(upload: Unfinished): void {
  try {
    localStorage.setItem(PREFIX + upload.key, JSON.stringify(upload));
  } catch {
    // Storage is blocked or full. The upload still works, but would not survive a reload.
  }
}

export function forgetUnfinished(key: string): void {
  if (findUnfinished(key)) localStorage.removeItem(PREFIX + key);
}

/** Also frees the server's disk. If the server cannot be reached, the upload expires there by itself. */
export function abandonUnfinished(key: string): void {
  const upload = findUnfinished(key);
  if (!upload) return;
  forgetUnfinished(key);
  void fetch(upload.url, { method: 'DELETE', headers: { 'tus-resumable': '1.0.0' } }).catch(() => undefined);
}
