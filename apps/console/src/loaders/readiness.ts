import type { Chain, Firmware, Loader } from '@bootline/contract/client';

export type Readiness = 'ready' | 'missing' | 'broken';

export function readinessOf({ state, problems }: Loader): Readiness {
  if (state === 'missing') return 'missing';
  return problems.some(({ severity }) => severity === 'error') ? 'broken' : 'ready';
}

/** A chain needs every one of its loaders. Undefined where this firmware has no such chain. */
export function chainReadiness(loaders: Loader[], firmware: Firmware, chain: Chain): Readiness | undefined {
  const states = loaders.filter((loader) => loader.firmware === firmware && loader.chain === chain).map(readinessOf);
  return states.find((state) => state !== 'ready') ?? states[0];
}
