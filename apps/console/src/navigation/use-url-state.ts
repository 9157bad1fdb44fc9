import { useSearchParams } from 'next/navigation';

export function useUrlParameter(name: string): string | undefined {
  return useSearchParams().get(name) || undefined;
}

type Changes = Record<string, string | undefined>;

function addressWith(changes: Changes): URL {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  return url;
}

/** Changes the address without adding to the history. Next.js hears of it and renders again. */
export function setUrlParameters(changes: Changes): void {
  history.replaceState(null, '', addressWith(changes));
}

/** A cursor belongs to one set of filters, so changing any returns to the first page. */
export function setFilters(changes: Changes): void {
  setUrlParameters({ ...changes, cursor: undefined });
}

export function turnToPage(cursor: string | undefined): void {
  history.pushState(null, '', addressWith({ cursor }));
}
