import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const RULE = '@nx/enforce-module-boundaries';
// That rule needs no types, and loading them is most of a run.
const eslint = new ESLint({
  ruleFilter: ({ ruleId }) => ruleId === RULE,
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
});

// Nx skips its rule without a word when it finds no project graph, so this proves that the rule can fail.
test.each([
  ['libs/dhcp/src/index.ts', '@bootline/policy', true],
  ['libs/policy/src/index.ts', '@bootline/database', true],
  ['libs/workers/src/index.ts', '@bootline/database', true],
  ['libs/workers/src/index.ts', '@nestjs/common', true],
  ['libs/workers/src/index.ts', '@bootline/server', true],
  ['libs/workers/src/index.ts', '../../database/src/index.ts', true],
  ['libs/workers/src/index.ts', '@bootline/policy', false],
])('in %s, importing %s is forbidden: %s', async (filePath, target, forbidden) => {
  const [result] = await eslint.lintText(`export * from '${target}';\n`, { filePath });
  expect(result!.messages.map(({ ruleId }) => ruleId)).toEqual(forbidden ? [RULE] : []);
});
