import type { NbiBoot, NbiImage } from '@bootline/policy';
import { expect, test } from 'vitest';
import type { NetBootConfig } from '../config.ts';
import { GRANT_LENGTH } from '../files/grants.ts';
import { bootTargetFor } from './boot-target.ts';

const GRANT = 'g'.repeat(GRANT_LENGTH);
const address = '192.0.2.10';
const place = {
  local: { address, cidr: '' },
  serverId: address,
  tftpAddress: address,
  urls: { http: `http://${address}`, tftp: '' },
};

function targetFor(
  nbi: Partial<NbiBoot>,
  netboot: Partial<NetBootConfig> = {},
  path = 'Lab/My Image.nbi',
  advertise?: string,
) {
  const image = {
    nbi: {
      booters: { i386: 'i386/booter' },
      rootProtocol: 'http',
      root: { kind: 'file', path: 'Net.dmg' },
      loadBalanceAddress: null,
      ...nbi,
    },
    location: { path, directory: `/srv/nbi/${path}` },
  } as NbiImage;
  const request = {
    image,
    grant: GRANT,
    mac: '02:00:00:00:00:01',
    architecture: 'i386',
    machineName: null,
    advertise,
    place,
  };
  return bootTargetFor(request, netboot as NetBootConfig);
}

test.each<[Partial<NbiBoot>, Partial<NetBootConfig>, string]>([
  [{}, {}, `http://192.0.2.10/${GRANT}/My%20Image.nbi/Net.dmg`],
  [{}, { rootUrl: 'http://192.0.2.10:8080/nbi' }, 'http://192.0.2.10:8080/nbi/Lab/My%20Image.nbi/Net.dmg'],
  [{}, { rootProtocol: 'nfs' }, 'nfs:192.0.2.10:/srv/nbi:Lab/My Image.nbi/Net.dmg'],
  [
    { rootProtocol: 'nfs' },
    { nfsRoot: { address: '192.0.2.3', path: '/x' } },
    'nfs:192.0.2.3:/x:Lab/My Image.nbi/Net.dmg',
  ],
  [{ loadBalanceAddress: '192.0.2.4' }, {}, 'http://192.0.2.4/Lab/My%20Image.nbi/Net.dmg'],
])('the root path for %j and %j', (nbi, netboot, rootPath) => {
  expect(targetFor(nbi, netboot).target.rootPath).toBe(rootPath);
});

test("a remote root's password goes to the Mac and not into the history", () => {
  const { target, assignment } = targetFor({ root: { kind: 'remote', rootPath: 'http://u:p@192.0.2.5/a.dmg' } });
  expect(target.rootPath).toBe('http://u:p@192.0.2.5/a.dmg');
  expect(assignment).toMatchObject({ rootElsewhere: 'http://192.0.2.5/a.dmg', parts: ['loader', 'kernel'] });
});

test("the booter's path is plain ASCII and fits the packet, whatever the folder is called", () => {
  expect(targetFor({}, {}, `${'Ünï\\'.repeat(60)}.nbi`).target.file).toMatch(/^[ -[\]-~]{1,115}\/i386\/booter$/);
});

test('an advertised address stands for ours in an NFS root path', () => {
  expect(targetFor({ rootProtocol: 'nfs' }, {}, 'A.nbi', '192.0.2.8').target.rootPath).toBe(
    'nfs:192.0.2.8:/srv/nbi:A.nbi/Net.dmg',
  );
});
