import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RefusalBudget } from './refusal-budget.ts';

test('any flood costs a bounded number of entries, and every refusal is counted', () => {
  const flood = fc.record({
    size: fc.nat(2000),
    addresses: fc.integer({ min: 1, max: 99 }),
    ids: fc.integer({ min: 1, max: 99 }),
  });
  fc.assert(
    fc.property(flood, ({ size, addresses, ids }) => {
      const budget = new RefusalBudget();
      const written = Array.from({ length: size }).filter((_, index) =>
        budget.admits({
          author: { name: 'unknown', address: `192.0.2.${index % addresses}` },
          happening: { action: 'refused', resource: 'images', resourceId: String(index % ids) },
        }),
      ).length;
      const counts = budget.summaries().map(({ happening }) => (happening.details as { count: number }).count);
      expect(written + counts.length).toBeLessThanOrEqual(121);
      expect(counts.reduce((sum, count) => sum + count, written)).toBe(size);
    }),
    { seed: 6, numRuns: 30 },
  );
});
