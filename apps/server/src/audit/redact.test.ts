import fc from 'fast-check';
import { expect, test } from 'vitest';
import { redact } from './redact.ts';

const CARRIERS: ((secret: string) => Record<string, unknown>)[] = [
  (password) => ({ bmc: { password } }),
  (secret) => ({ passwordHash: secret, totpSecret: secret, token: secret, recoveryCodes: [secret] }),
  (secret) => ({ url: `https://me:${secret}@host/a` }),
  (secret) => ({ url: `https://me:a/b@?${secret}@host/a` }),
  (secret) => ({ url: `https://host/a?sig=${secret}` }),
  (secret) => ({ problems: [{ message: `RootPath http://me:${secret}@host/a.dmg is elsewhere.` }] }),
  (secret) => ({ script: `#!ipxe\nset key ${secret}` }),
  (secret) => ({ answerFiles: [{ name: 'ks', template: `rootpw ${secret}` }] }),
  (secret) => ({ cmdline: `quiet live.pw=${secret}` }),
  (secret) => ({ cmdline: `pw="a ${secret}=b" ro` }),
  (secret) => ({ cmdline: `--key ${secret} ${secret}==` }),
  (secret) => ({ cmdline: `{% assign ${secret}=1 %}` }),
  (secret) => ({ dhcp: { customOptions: [{ code: 17, type: 'text', value: `iscsi:me:${secret}` }] } }),
];

test('no secret survives wherever it is kept, and a new one is marked', () => {
  const secret = fc.stringMatching(/^[A-Za-z0-9]{1,20}$/).map((text) => `ZQ${text}`);
  for (const carry of CARRIERS) {
    fc.assert(
      fc.property(secret, secret, (first, second) => {
        const { before, after } = redact(carry(first), carry(second));
        expect(JSON.stringify([before, after])).not.toContain('ZQ');
        expect(JSON.stringify(after).includes('changed]')).toBe(first !== second);
      }),
      { seed: 6, numRuns: 20, examples: [['ZQa', 'ZQa']] },
    );
  }
});

test('what is harmless stays, and only the parameter that changed is marked', () => {
  const plain = { url: 'https://host:8443/a.iso', passwordChangedAt: 'then', hasPassword: true, script: null };
  expect(redact(null, plain)).toEqual({ before: null, after: plain });
  expect(redact({ cmdline: 'console=ttyS0 a=1 b=2' }, { cmdline: 'console=tty1 a=1 b=3 quiet' }).after).toEqual({
    cmdline: 'console=tty1 a=[hidden] b=[hidden, changed] quiet',
  });
});
