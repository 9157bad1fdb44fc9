import type { NetworkPatch } from '@bootline/contract';
import { DEFAULT_NETWORK_SETTINGS } from '@bootline/policy';
import { invalidFields, Problem } from '../http/problem.ts';
import { cidrFault, overlaps, settingsFaults } from './network-checks.ts';
import type { StoredNetwork } from './network-row.ts';

export const MAX_NETWORKS = 4096;

export type Draft = Omit<StoredNetwork, 'id'>;

export function blankNetwork(cidr: string): Draft {
  return { ...DEFAULT_NETWORK_SETTINGS, name: cidr, cidr, mode: 'proxy', pool: null };
}

export function patched(network: Draft, patch: NetworkPatch): Draft {
  return {
    ...network,
    ...patch,
    services: { ...network.services, ...patch.services },
    advertise: { ...network.advertise, ...patch.advertise },
  };
}

/** `moved` says that its subnet is new. */
export function checkDraft(draft: Draft, moved: boolean, others: Pick<Draft, 'name' | 'cidr'>[]): void {
  const { cidr } = draft;
  const fault = moved && cidrFault(cidr);
  const faults = fault ? [{ field: 'cidr', message: fault }] : settingsFaults(draft);
  if (faults.length > 0) throw invalidFields(faults);

  const rival = moved && others.find((other) => overlaps(other.cidr, cidr));
  if (rival) {
    const message = `${cidr} overlaps the network "${rival.name}" (${rival.cidr}), and an address can belong to only one`;
    throw new Problem(409, `${message}.`, [{ field: 'cidr', message }]);
  }
}

export function routerIsReserved(router: string, machine: string): Problem {
  const message = `${router} is reserved for ${machine}, and a router's address is never handed out`;
  return new Problem(409, `${message}.`, [{ field: 'router', message }]);
}
