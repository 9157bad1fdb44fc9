import { cidrContains } from '@bootline/dhcp';
import type { Collections } from '@bootline/policy';

type Node = Collections['siblings'];

/** Where in a subnet's pool this node begins, from 0 up to 1. Behind a relay, any node may be asked. */
export function poolStartOf(cidr: string, self: Node, siblings: readonly Node[]): number {
  const isAttached = ({ addresses }: Node): boolean => addresses.some((address) => cidrContains(cidr, address));
  const rivals = isAttached(self) ? siblings.filter(isAttached) : siblings;
  return rivals.filter(({ id }) => id < self.id).length / (rivals.length + 1);
}
