import type { ReadinessCheck, WorkerStatus } from '@bootline/contract/client';
import { imagePath, networkPath } from '../navigation/paths.ts';
import { CHECK_TITLES, worstFirst } from '../networks/readiness.ts';

export const WORKER_NAMES: Record<WorkerStatus['name'], string> = {
  dhcp: 'DHCP and BSDP',
  tftp: 'TFTP',
  http: 'Boot HTTP',
};

export interface Concern {
  tone: 'bad' | 'warn';
  title: string;
  detail: string | null;
  href?: string;
  at?: string;
}

/** The failed readiness checks, with what stops the most machines first. The brake has a banner of its own. */
export function findConcerns(faults: ReadinessCheck[]): Concern[] {
  return worstFirst(faults.filter(({ code }) => code !== 'brake')).map((check) => ({
    tone: check.level === 'error' ? 'bad' : 'warn',
    title: `${check.network ? `Network ${check.network.name}: ` : ''}${CHECK_TITLES[check.code]}`,
    detail: check.fix ? `${check.message} ${check.fix}` : check.message,
    href: pathOf(check),
  }));
}

function pathOf({ code, network, imageId }: ReadinessCheck): string | undefined {
  if (code === 'loaders') return '/loaders';
  if (network) return networkPath(network.id);
  if (imageId) return imagePath(imageId);
  return code === 'images' ? '/images' : undefined;
}
