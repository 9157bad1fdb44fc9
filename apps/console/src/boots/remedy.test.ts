import { expect, it } from 'vitest';
import { remedyFor } from './remedy.ts';

const denied = { imageId: 'i', imageName: 'I', offered: false, reason: 'denied', entitlementId: 'r', message: '' };

it.each([
  ['not-entitled', { trace: [denied] }, '/entitlements/rules?dialog=edit-r'],
  ['not-entitled', { trace: [{ ...denied, reason: 'allow-undecided' }] }, '/images'],
  ['file-missing', { imageId: 'i' }, '/images/view?id=i'],
  ['file-missing', {}, '/loaders'],
  ['template-failed', { imageId: 'outside-1' }, undefined],
  ['pool-exhausted', { networkId: 'n' }, '/networks/view?id=n'],
  ['tftp-no-ack', { networkId: 'n' }, undefined],
])('leads from %s with %j to %s', (code, facts, href) => {
  const boot = { cause: { code, message: '', fix: '' }, trace: [], imageId: null, networkId: null, ...facts };
  expect(remedyFor(boot)?.href).toBe(href);
});
