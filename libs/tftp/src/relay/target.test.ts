import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkRelayUrl, isRelayUrl, redirectTarget, requestHeaders, resolveTarget } from './target.ts';

const client = { address: '2001:db8::7', port: 2070 };

describe('the URL for a name', () => {
  it.each([
    ['http://h/boot', 'a/b', 'http://h/boot/a/b'],
    ['HTTP://h/boot/', '/a//./b', 'http://h/boot/a/b'],
    ['http://h', '\\Boot\\BCD', 'http://h/Boot/BCD'],
    ['http://h/?key=1', 'a b?c#d;é', 'http://h/a%20b%3Fc%23d%3B%C3%A9?key=1'],
    ['http://h/boot/', '%2e%2e/x', 'http://h/boot/%252e%252e/x'],
    ['http://h/boot/', '//other/x', 'http://h/boot/other/x'],
    ['http://h/get?file=', 'a/b&c=d', 'http://h/get?file=a/b%26c%3Dd'],
    ['https+nocompress+nocache://h/kernel', '', 'https://h/kernel'],
    ['http://h/choose', undefined, 'http://h/choose'],
  ])('%s and %s give %s', (base, path, url) => expect(resolveTarget(base, path).url.href).toBe(url));

  it.each([
    ['../x', 2],
    ['a\\..\\..\\x', 2],
    ['a\0.txt', 2],
    ['/', 1],
  ])('refuses %j with error %i', (path, code) => {
    expect(() => resolveTarget('http://h/boot/', path)).toThrow(expect.objectContaining({ code }));
  });

  it('stays below the base, even for a server that decodes before it resolves dots', () => {
    const pieces = fc.constantFrom('.', '..', '/', '\\', '%2e', '%2f', '?', '#', '@', ':', '\t', '\n', ' ', 'a', 'é');
    const below = (path: string): void => {
      let url: URL;
      try {
        ({ url } = resolveTarget('http://h/boot/', path));
      } catch (error) {
        return void expect(error).toMatchObject({ name: 'RelayError' });
      }
      expect(url.href).toMatch(/^http:\/\/h\/boot\/[^?#]+$/);
      expect(decodeURIComponent(url.pathname).split(/[/\\]/)).not.toContain('..');
    };
    fc.assert(fc.property(fc.string({ unit: pieces, minLength: 1 }), below), { seed: 7, numRuns: 2000 });
  });

  it('tells URLs from folders, and names a mistake in one', () => {
    expect(['http+nocache://h', 'HTTPS://h', 'http', '/srv/http://h', 'ftp://h'].filter(isRelayUrl)).toHaveLength(2);
    expect(() => checkRelayUrl('http+nocahce://h/')).toThrow('"+nocahce"; only +nocache and +nocompress');
    expect(() => checkRelayUrl('http://h:port/')).toThrow('needs a URL such as');
  });
});

describe('headers', () => {
  it('carry any name as one line of text that decodes to the same bytes', () => {
    const roundTrip = (bytes: Uint8Array): void => {
      const rawFile = Buffer.from(bytes);
      const value = requestHeaders(resolveTarget('http://h', ''), { file: '', rawFile, client })['x-tftp-file']!;
      expect(value).toMatch(/^[ -~]*$/);
      expect(Buffer.from(unescape(value.trim()), 'latin1')).toEqual(rawFile);
    };
    fc.assert(fc.property(fc.uint8Array(), roundTrip), { seed: 7, numRuns: 500 });
  });

  it("send the URL's password to its own origin alone", () => {
    const from = resolveTarget('https://me:p%40ss%@h/', 'x');
    const sent = (to: string) => requestHeaders(redirectTarget(from, to), { file: 'x', client }).authorization;
    const basic = `Basic ${btoa('me:p@ss%')}`;
    expect(['/y', 'https://h/y'].map(sent)).toEqual([basic, basic]);
    expect(['https://other/y', '//other/y', 'https://h:8443/y'].map(sent)).toEqual([undefined, undefined, undefined]);
  });
});

it.each([
  ['http://h/x', 'to plain HTTP'],
  ['file:///x', 'not an HTTP URL'],
  [undefined, 'not an HTTP URL'],
])('refuses a redirect from HTTPS to %s', (location, message) => {
  expect(() => redirectTarget(resolveTarget('https://h/', 'x'), location)).toThrow(message);
});
