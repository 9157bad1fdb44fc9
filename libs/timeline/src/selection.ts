import type { BootEvent } from './events.ts';

/** The image that a Mac last chose. A null id means that it chose another server. */
export interface Selection {
  mac: string;
  model: string;
  bsdpId: number | null;
  at: number;
}

/** The choice that an event records, if any. Tests and watching never change what a real Mac boots next. */
export function selectionIn({ detail, lastAt }: Pick<BootEvent, 'detail' | 'lastAt'>): Selection | undefined {
  if (detail.type !== 'bsdp-select' && detail.type !== 'bsdp-other-server') return undefined;
  const { mac, model, test, watched } = detail.client;
  // A boot-once that was remembered would be a boot-always.
  if (test || watched || (detail.type === 'bsdp-select' && detail.assignment.armedAt !== undefined)) return undefined;
  return {
    mac,
    model: model ?? '',
    bsdpId: detail.type === 'bsdp-select' ? (detail.assignment.bsdpId ?? null) : null,
    at: lastAt,
  };
}
