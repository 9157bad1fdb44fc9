import { expect, it } from 'vitest';
import { looksLikeInstaller } from './looks-like-installer.ts';

it.each([
  'Flatcar Linux install to disk',
  'debian-installer/amd64/linux',
  'vmlinuz coreos.inst.install_dev=/dev/vda',
  'vmlinuz inst.ks=http://192.0.2.1/a.cfg',
  'vmlinuz ks=nfs:192.0.2.1:/a.cfg',
  'linux auto=true url=http://192.0.2.1/a.cfg',
  'casper/vmlinuz ip=dhcp url=http://192.0.2.1/server.iso',
  'linux autoyast=http://192.0.2.1/a.xml',
  'vmlinuz-amd64 talos.platform=metal',
  'live/vmlinuz boot=live ocs_live_batch=yes',
  'boot/linux26 ramdisk_size=16777216',
])('takes %s for an installer', (entry) => expect(looksLikeInstaller([entry])).toBe(true));

it.each([
  'Flatcar Linux flatcar.first_boot=yes flatcar.config.url=http://192.0.2.1/ignition?os=installed',
  'Try it without installing',
  'http://install.example.com/live/vmlinuz boot=live',
  'vmlinuz-lts alpine_repo=http://192.0.2.1/main',
  'debian-installer/amd64/linux rescue/enable=true',
  'vmlinuz inst.stage2=http://192.0.2.1/os inst.rescue',
])('does not take %s for one', (entry) => expect(looksLikeInstaller([entry])).toBe(false));
