import type { ServerNode } from '@bootline/contract';
import { expect, test } from 'vitest';
import { checkNodes } from './node-checks.ts';

const healthy = { name: 'a', health: 'ok', self: false, version: '1.0.0', clockOffsetMilliseconds: 0, workers: [] };

test.each([
  [{ health: 'lagging' }, 'warning', /"b" is over 5 s behind/],
  [{ health: 'stopped', clockOffsetMilliseconds: 9000, version: '0.9.0' }, 'info', /"b" was stopped/],
  [{ clockOffsetMilliseconds: -9000 }, 'warning', /9 s behind the database's/],
  [{ version: '1.1.0' }, 'warning', /different versions: 1.0.0, 1.1.0/],
  [{ health: 'degraded', workers: [{ name: 'tftp', state: 'restarting' }] }, 'warning', /tftp worker .* restarting/],
])('a sibling with %j gives one finding', (fault, level, message) => {
  const nodes = [healthy, { ...healthy, name: 'b', ...fault }] as ServerNode[];
  expect(checkNodes(nodes)).toMatchObject([{ level, message: expect.stringMatching(message) }]);
});
