import type { DhcpSnippet, Network, NetworkPatch, Page } from '@bootline/contract/client';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, PAGE_SIZE, readAll } from '../api/client.ts';
import { useChange, type Change } from '../api/use-change.ts';
import { useEdit } from '../editing/editing.tsx';

export function useNetworks(cursor: string | undefined): UseQueryResult<Page<Network>> {
  return useQuery({
    queryKey: ['networks', 'list', cursor],
    queryFn: ({ signal }) => api('GET /networks', { query: { cursor, limit: PAGE_SIZE }, signal }),
    placeholderData: keepPreviousData,
  });
}

export function useAllNetworks(): UseQueryResult<Network[]> {
  return useQuery({
    queryKey: ['networks', 'all'],
    queryFn: ({ signal }) => readAll((query) => api('GET /networks', { query, signal })),
  });
}

export function useNetwork(id: string | undefined, enabled: boolean): UseQueryResult<Network> {
  return useQuery({
    queryKey: ['networks', 'one', id],
    queryFn: id ? ({ signal }) => api('GET /networks/:id', { params: { id }, signal }) : skipToken,
    enabled,
  });
}

export function useSnippets(id: string, enabled: boolean): UseQueryResult<DhcpSnippet[]> {
  return useQuery({
    queryKey: ['networks', 'one', id, 'snippets'],
    queryFn: ({ signal }) => readAll((query) => api('GET /networks/:id/snippets', { params: { id }, query, signal })),
    enabled,
  });
}

export function useNetworkPatch(
  id: string,
  options: { done?: (network: Network, patch: NetworkPatch) => string; toastErrors?: boolean } = {},
): Change<NetworkPatch, Network> {
  const edit = useEdit();
  return useChange({
    resource: 'networks',
    send: (body: NetworkPatch) => api('PATCH /networks/:id', { params: { id }, ...edit.request(body) }),
    done: ({ name }) => `Saved ${name}`,
    ...options,
  });
}
