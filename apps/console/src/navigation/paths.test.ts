import { expect, it } from 'vitest';
import { returnPath, signInPath } from './paths.ts';

const ORIGIN = 'http://127.0.0.1:8080';

it('returns to the page that was asked for, with its filters', () => {
  const asked = new URL(signInPath('/boots?state=stalled&q=a%26b'), ORIGIN).searchParams.get('next');
  expect(returnPath(asked, ORIGIN)).toBe('/boots?state=stalled&q=a%26b');
});

it.each([
  null,
  '',
  '//',
  'https://other.example/',
  '//other.example',
  '/\\other.example',
  '/\t/other.example',
  '/.//other.example',
  'javascript:void(0)',
])('goes to the overview instead of %j', (asked) => {
  expect(returnPath(asked, ORIGIN)).toBe('/');
});
