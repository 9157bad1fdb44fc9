import { expect, it } from 'vitest';
import { privilegedCommand, type Surroundings } from './privileged-command.ts';

const HERE: Surroundings = { platform: 'linux', folder: '/home/a b', uid: 1000, gid: 100, variables: ['PATH'] };

it('keeps the user, and adds only the capabilities', () => {
  expect(privilegedCommand(['node', 'bootline.js'], ['net_bind_service', 'net_raw'], HERE)).toBe(
    "cd '/home/a b' && sudo setpriv --reuid=1000 --regid=100 --init-groups " +
      '--inh-caps=+net_bind_service,+net_raw --ambient-caps=+net_bind_service,+net_raw node bootline.js',
  );
});

it('keeps our variables by name, and words as they were', () => {
  const variables = ['PATH', 'DATABASE_URL', 'BOOTLINE_ADMIN_TOKEN', 'BOOTLINE_$(x)'];
  expect(privilegedCommand(['node', "it's $HOME", ''], [], { ...HERE, platform: 'darwin', variables })).toBe(
    `cd '/home/a b' && sudo --preserve-env=BOOTLINE_ADMIN_TOKEN,DATABASE_URL node 'it'\\''s $HOME' ''`,
  );
});
