import type { ReadinessCheck } from '@bootline/contract/client';
import { expect, it } from 'vitest';
import { findConcerns } from './concerns.ts';

const CHECK: ReadinessCheck = {
  code: 'library',
  level: 'warning',
  message: 'Lab is broken.',
  fix: null,
  network: null,
  imageId: null,
};

it('puts errors first, and links each finding to where it is fixed', () => {
  const network = { id: 'a', name: 'Lab', cidr: '10.0.0.0/24' };
  const pool: ReadinessCheck = { ...CHECK, code: 'pool', level: 'error', message: 'Full.', fix: 'Widen it.', network };
  expect(findConcerns([{ ...CHECK, imageId: 'i' }, pool])).toEqual([
    { tone: 'bad', title: 'Network Lab: Pool', detail: 'Full. Widen it.', href: '/networks/view?id=a' },
    { tone: 'warn', title: 'Library', detail: 'Lab is broken.', href: '/images/view?id=i' },
  ]);
});

it('leaves the brake to its banner', () => {
  expect(findConcerns([{ ...CHECK, code: 'brake' }])).toEqual([]);
});
