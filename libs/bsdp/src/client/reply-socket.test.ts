import { describe, expect, it } from 'vitest';
import { bindReservedPort } from './reply-socket.ts';

const failure = (code: string) => Promise.reject(Object.assign(new Error(code), { code }));

describe('the reply port for a server on another host', () => {
  it('is the first free one below 1024', async () => {
    expect(await bindReservedPort(async (port) => (port > 1021 ? failure('EADDRINUSE') : port))).toBe(1021);
  });

  it('asks for sudo when the privilege is missing', async () => {
    await expect(bindReservedPort(() => failure('EACCES'))).rejects.toMatchObject({
      message: expect.stringContaining('below 1024'),
      fix: expect.stringContaining('sudo'),
    });
  });

  it('says so when every port is taken', async () => {
    await expect(bindReservedPort(() => failure('EADDRINUSE'))).rejects.toThrow('600 to 1023 is in use');
  });
});
