// Takes vitest's place in a benchmark, so that it can use the tests' servers and their clean-up.
const hooks: (() => unknown)[] = [];

export const afterAll = (hook: () => unknown) => hooks.push(hook);

export async function cleanUp() {
  for (const hook of hooks) await hook();
}

function onlyInTests(): never {
  throw new Error('This part of test/support needs vitest, and a benchmark runs without it.');
}

export { onlyInTests as expect, onlyInTests as inject };
export const vi = { waitFor: onlyInTests };
