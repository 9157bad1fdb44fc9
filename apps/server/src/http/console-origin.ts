import type { Settings } from '../settings.ts';

export type ConsolePlace = Pick<Settings, 'listen' | 'publicUrl'> & Partial<Pick<Settings, 'tls'>>;

/** Where a browser finds the console of a server with these settings. */
export function consoleOrigin({ listen: { host, port }, publicUrl, tls }: ConsolePlace): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return publicUrl ?? `${tls ? 'https' : 'http'}://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}
