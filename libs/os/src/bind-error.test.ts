import { expect, it } from 'vitest';
import { describeBindError } from './index.ts';

const attempt = { service: 'TFTP', protocol: 'UDP', address: '10.0.0.1', port: 69, flag: '--tftp-port' } as const;

it.each([
  [{ code: 'EADDRINUSE' }, /in use\. Find its owner with `.*:69.*`.*--tftp-port/],
  [{ code: 'EACCES' }, /below 1024.*sudo.*--tftp-port 10069/],
  [{ code: 'EPERM', device: 'eth0' }, /may not bind a socket to the interface "eth0".*sudo/],
  [{ code: 'EADDRNOTAVAIL' }, /no interface has the address 10\.0\.0\.1\. List the interfaces/],
  [{ code: 'ENODEV', device: 'eth9' }, /"eth9" does not exist.*List the interfaces/],
  [{ code: 'EMFILE' }, /ulimit -n/],
  [new Error('something else'), /something else$/],
  [undefined, /undefined$/],
])('explains %o', (error, explanation) => {
  const message = describeBindError(error, attempt);
  expect(message).toMatch(/^TFTP cannot listen on UDP 10\.0\.0\.1:69: /);
  expect(message).toMatch(explanation);
});

it('does not blame privileges for a refused high port', () => {
  expect(describeBindError({ code: 'EACCES' }, { ...attempt, port: 8069 })).toMatch(/reserves this port.*--tftp-port/);
});
