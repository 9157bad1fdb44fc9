import { Command } from 'commander';
import { expect, test } from 'vitest';
import { type StoreFlags, storeOptions } from './store-flags.ts';
import { storeSettingsFrom } from './store-settings.ts';

function settingsOf(line: string, environment: NodeJS.ProcessEnv = { BOOTLINE_STORE_SECRET_KEY: 'secret' }) {
  const command = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  for (const option of storeOptions()) command.addOption(option);
  return storeSettingsFrom(command.parse(line.split(' '), { from: 'user' }).opts<StoreFlags>(), environment);
}

test('the URL gives the endpoint, the bucket and the prefix', () => {
  const line = '--store https://s3.example.org:9000/boot/site/a/ --store-access-key id --store-cache-size 1.5TB';
  const place = { endpoint: 'https://s3.example.org:9000', bucket: 'boot', prefix: 'site/a/' };
  expect(settingsOf(line)).toMatchObject({ ...place, cacheBytes: 1.5e12 });
});

test("Amazon's own variables are no stand-in for a key", () => {
  const environment = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret' };
  expect(() => settingsOf('--store https://s3.example.org/boot', environment)).toThrow('needs --store-access-key');
});

test.each([
  ['--store s3://boot', /http:\/\/ or https:/],
  ['--store https://s3.example.org', /a bucket/],
  ['--store https://id:hidden@s3.example.org/boot', /^--store: leave the key out(?!.*hidden)/],
  ['--store-access-key id', /without --store/],
  ['--store-cache-size 50', /with its unit/],
  ['--store-cache-size 0GB', /with its unit/],
])('%s is refused', (line, message) => expect(() => settingsOf(line)).toThrow(message));
