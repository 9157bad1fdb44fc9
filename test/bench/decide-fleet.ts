import type { PrismaClient } from '@bootline/database';
import type { Facts, Rule } from '@bootline/policy';

export const MACHINES = 100_000;
export const IMAGES = 200;
export const RULES = 1000;

const hex = (value: number, digits: number) => value.toString(16).padStart(digits, '0');
const modelOf = (index: number) => (index % 4 === 0 ? `iMac${index % 200},1` : `Box ${index % 200}`);
const labelOf = (index: number) => `room ${index % 200}`;

/** A quarter are Macs. There are 200 models and 200 labels, in 8,000 pairings: each room of 500 holds 40 models. */
export function machineAt(index: number) {
  const pc = index % 4 !== 0;
  const facts = {
    mac: `02${hex(index, 10)}`.match(/../g)!.join(':'),
    model: modelOf(index),
    firmware: pc ? 'uefi-x64' : 'mac',
    ...(pc && {
      vendor: `Vendor ${index % 5}`,
      serial: `S${index}`,
      uuid: `${hex(index, 8)}-0000-4000-8000-000000000000`,
    }),
  } satisfies Facts;
  return { id: `machine-${hex(index, 6)}`, labels: [labelOf((index % 200) + (Math.floor(index / 200) % 40))], facts };
}

/** Every kind of match; one rule in twenty denies. */
export function ruleAt(index: number, imageIds: string[]): Rule {
  const some = Array.from({ length: 10 }, (_, offset) => machineAt((index * 96 + offset * 4 + 1) % MACHINES).facts);
  const tenth = Math.floor(index / 10);
  const matches: Rule['match'][] = [
    { models: [modelOf(tenth)] },
    { models: [modelOf(tenth + 100)] },
    { models: [`Box ${tenth}?`], vendors: ['Vendor 1*'] },
    { labels: [labelOf(tenth)] },
    { labels: [labelOf(tenth + 100)], firmware: ['uefi-x64'] },
    { macs: some.map(({ mac }) => mac) },
    { macs: [`${some[0]!.mac.slice(0, 15)}*`] },
    { serials: some.map(({ serial }) => serial!) },
    { uuids: some.map(({ uuid }) => uuid!) },
    {
      models: [modelOf(tenth * 2)],
      window: { weekly: { days: [1, 2, 3, 4, 5], start: '18:00', end: '06:00', timeZone: 'UTC' } },
    },
  ];
  const named = [1, 7, 13].map((step) => imageIds[(index * step + step) % imageIds.length]!);
  const denies = index % 21 === 20;
  return {
    ...{ id: `rule-${index}`, name: `Rule ${index}`, position: index, match: matches[index % 10]! },
    effect: denies ? 'deny' : 'allow',
    imageIds: [...new Set(named)],
    defaultImageId: denies ? null : named[0]!,
  };
}

/** For a stopped server, which reads them when it starts. */
export async function storeRules(prisma: PrismaClient, rules: Rule[]) {
  await prisma.entitlement.createMany({
    data: rules.map(({ imageIds, ...rule }) => ({ ...rule, match: rule.match as object, variables: {} })),
  });
  await prisma.entitlementImage.createMany({
    data: rules.flatMap(({ id, imageIds }) => imageIds.map((imageId) => ({ entitlementId: id, imageId }))),
  });
  await prisma.installation.updateMany({ data: { revision: { increment: 1 } } });
}
