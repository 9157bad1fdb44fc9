import { causeTitle, type BootFailures, type FailureGroup } from '@bootline/contract/client';
import { bootsPath } from '../boots/boots-path.ts';
import { bootTitle } from '../boots/vocabulary.ts';
import { bootPath } from '../navigation/paths.ts';
import { plural } from '../text/format.ts';
import type { Concern } from './concerns.ts';

/** One line for each cause on each network. A lone machine leads to its latest boot, and several to their list. */
export function failureConcerns({ since, groups }: BootFailures): Concern[] {
  return groups.map((group) => ({
    tone: 'warn',
    at: group.latest.startedAt,
    ...(group.machines === 1 ? ofOne(group) : ofSeveral(group, since)),
  }));
}

type Words = Pick<Concern, 'title' | 'detail' | 'href'>;

function ofOne({ latest }: FailureGroup): Words {
  return {
    title: `${bootTitle(latest)}${latest.test ? ' (test)' : ''} ${latest.state === 'refused' ? 'was refused' : 'stalled'}`,
    detail: latest.cause?.message ?? null,
    href: bootPath(latest.id),
  };
}

function ofSeveral({ cause, machines, networkId, networkName, latest }: FailureGroup, since: string): Words {
  return {
    title: `${plural(machines, 'machine')}${networkName === null ? '' : ` on ${networkName}`}, same cause`,
    detail: `${causeTitle(cause)}. ${latest.cause?.fix ?? ''}`,
    href: bootsPath({ cause, networkId: networkId ?? undefined, since }),
  };
}
