/** As rules write them. */
export function pairsOf(query: Record<string, string>): string[] {
  return Object.entries(query).map(([key, value]) => `${key}=${value}`);
}

/** Written anew, with nothing left in it that a shell, JSON or a loader acts on inside quotes. */
export function queryStringOf(query: Record<string, string>): string {
  return new URLSearchParams(query).toString().replaceAll('*', '%2A');
}
