// Nodes on one network all hear a machine and all answer, but it goes on with one of them.
import { answerTo } from './answer.ts';
import { type BootEvent, type EventDetail, inOrder } from './events.ts';

/** Boots of one MAC address that two nodes begin within this time are one. It spans a first retry, and clocks' error. */
export const TWIN_WINDOW_MS = 5000;

const REQUESTS: EventDetail['type'][] = ['pxe-request', 'bsdp-discover', 'bsdp-list', 'bsdp-select', 'bsdp-failed'];

export function nodeOf({ id }: Pick<BootEvent, 'id'>): string {
  return /^(\w+)-(?:dhcp|tftp|http)-/.exec(id)?.[1] ?? '';
}

export const isRequest = ({ detail }: BootEvent): boolean => REQUESTS.includes(detail.type);

/** The machine turned to the node that noted this. */
function showsChoice({ detail }: BootEvent): boolean {
  if (detail.type === 'address') return detail.outcome === 'bound';
  if (detail.type === 'pxe-request') return detail.via === 'boot-server';
  return ['transfer', 'script', 'call-home', 'bsdp-select', 'bsdp-failed'].includes(detail.type);
}

/** One boot's events without those of the nodes that it passed over, and the node that it last turned to. */
export function asServed(all: readonly BootEvent[]): { events: readonly BootEvent[]; nodeId: string } {
  const nodes = [...new Set(all.map(nodeOf))].sort();
  if (nodes.length < 2) return { events: all, nodeId: nodes[0] ?? '' };

  const ordered = inOrder(all, 'lastAt');
  const own = (node: string): BootEvent[] => ordered.filter((event) => nodeOf(event) === node);
  const asked = nodes.filter((node) => own(node).some(isRequest));
  const chosen = ordered.filter(showsChoice).map(nodeOf);
  // Until it has chosen, a node that lacks its image must not make it look refused.
  const leader =
    asked.find((node) => chosen.includes(node)) ?? asked.find((node) => !answerTo(own(node)).refusal) ?? asked[0];
  const passedOver = asked.filter((node) => node !== leader && !chosen.includes(node));
  return {
    events: all.filter((event) => event.detail.type === 'syslog' || !passedOver.includes(nodeOf(event))),
    nodeId: chosen.at(-1) ?? leader ?? nodes[0] ?? '',
  };
}
