// Other people's servers, set up by the lab's own script, and the load generators.
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { succeed } from '../../support/lab-host.ts';
import { startLab } from '../../support/lab-server.ts';
import { type Lab, LAB_SOURCES } from '../../support/lab.ts';
import { scratchFolder } from '../../support/scratch.ts';

const UNPACKED = fileURLToPath(new URL('../../node_modules/.cache/bootline/atftpd', import.meta.url));

/** Calls a function of the lab's `peers.sh`, such as `peer_nginx srv ROOT`. The server ends with its lab. */
export function startPeer(lab: Lab, words: string[], env: string[] = []) {
  const script = `. "$0/lab.sh"; . "$0/peers.sh"; trap 'kill $LAB_PID; wait' EXIT; "$@" && echo started && wait`;
  const settings = [`LAB=${lab.srv.namespace.replace(/-srv$/, '')}`, `LAB_DIR=${lab.folder}`, ...env];
  return lab.srv.start(['env', ...settings, 'bash', '-c', script, LAB_SOURCES, ...words], /started/);
}

/** A lab of its own for each server, all wired alike, so that they can take turns without restarting. */
export async function labWithPeer(...peer: [words: string[], env?: string[]]) {
  const lab = await startLab();
  await startPeer(lab, ...peer);
  return lab;
}

/** Debian's atftpd and tftpd-hpa cannot both be installed, so this one is only unpacked. */
export async function unpackAtftpd() {
  const program = join(UNPACKED, 'usr/sbin/atftpd');
  if (existsSync(program)) return program;
  const folder = scratchFolder();
  await succeed(['apt-get', 'download', 'atftpd'], { cwd: folder });
  mkdirSync(UNPACKED, { recursive: true });
  await succeed(['dpkg', '-x', join(folder, readdirSync(folder)[0]!), UNPACKED]);
  return program;
}

export async function compile(source: string) {
  const program = join(scratchFolder(), basename(source, '.c'));
  await succeed(['cc', '-O2', '-o', program, source]);
  return program;
}

/** Waits until a server has stored what it put off, so that whoever runs next does not pay for that. */
export async function untilIdle(pid: number) {
  const ticks = () => {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
    return Number(fields[11]) + Number(fields[12]);
  };
  for (let before = -Infinity, waits = 0; ticks() - before > 5 && waits < 60; waits++) {
    before = ticks();
    await delay(500);
  }
}
