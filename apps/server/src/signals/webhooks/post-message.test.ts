import { expect, test } from 'vitest';
import { faultOfUrl } from './post-message.ts';

// Only the text is judged here: nothing is connected to.
test.each([
  ['http://169.254.7.7/', /link-local/],
  ['http://[fe80::7]/', /link-local/],
  ['http://[::ffff:169.254.7.7]/', /link-local/],
  ['https://user:word@example.com/', /user name or password/],
  ['example.com/hook', /must begin with http/],
])('%s is refused', (url, reason) => {
  expect(faultOfUrl(url)).toMatch(reason);
});

test('a receiver on the local network is allowed', () => {
  expect(faultOfUrl('http://192.168.1.10:8123/hook')).toBeUndefined();
});
