// What holds for every network.
import type { Problem, Status } from '@bootline/contract';
import { describeSize } from '@bootline/media';
import type { IndexedSnapshot } from '@bootline/policy';
import type { WorkerStatus } from '@bootline/workers';
import { counted } from '../common/words.ts';
import { freeBytesAt, RESERVED_BYTES } from '../files/free-space.ts';
import type { Settings } from '../settings.ts';
import { type Finding, orPassed, passed, splitAdvice } from './finding.ts';

/** Less than this holds few installers. */
const LOW_DISK_BYTES = 1e9;
const MAX_LIBRARY_FINDINGS = 50;

export function checkWorkers(workers: WorkerStatus[]): Finding[] {
  const faults = workers.flatMap(({ name, state, restarts, lastError, shaky }): Finding[] => {
    if (state === 'running' && !shaky) return [];
    const what = state === 'running' ? `was restarted ${counted(restarts, 'time')}` : `is ${state}`;
    return [
      {
        code: 'workers',
        level: state === 'running' ? 'warning' : 'error',
        message: `The ${name.toUpperCase()} worker ${what}. ${lastError ?? ''}`.trim(),
        fix: "Look in the server's log for the reason, and check that the host is not short of memory.",
      },
    ];
  });
  return orPassed(faults, 'workers', 'Every worker is running.');
}

export function checkImages({ images, rules }: IndexedSnapshot): Finding {
  const usable = images.filter(({ enabled, broken }) => enabled && !broken);
  const allowed = new Set(rules.all.flatMap(({ effect, imageIds }) => (effect === 'allow' ? imageIds : [])));
  const offered = usable.filter(({ id, access }) => access === 'open' || allowed.has(id));
  if (offered.length > 0) return passed('images', `${counted(offered.length, 'image is', 'images are')} on offer.`);
  if (images.length === 0) return NO_IMAGES;
  // A site that boots only by boot-once has no rule, and is still in working order.
  return usable.length > 0
    ? {
        code: 'images',
        level: 'warning',
        message: 'Every usable image is restricted, and no rule allows one.',
        fix: 'Add a rule under Entitlements, or open an image to every machine.',
      }
    : {
        code: 'images',
        level: 'error',
        message: 'Every image is disabled or broken, so nothing can boot.',
        fix: 'Enable or repair one, under Images.',
      };
}

const NO_IMAGES: Finding = {
  code: 'images',
  level: 'warning',
  message: 'There are no images yet, so nothing can boot.',
  fix: 'Add an image in the console, or put a .nbi bundle in a --library folder.',
};

export function checkLibrary(
  libraries: Status['libraries'],
  images: { id?: string; name: string; problems: Problem[] }[],
): Finding[] {
  const ofFolders = libraries.flatMap(({ path, problems }) =>
    problems.map(({ severity, message }): Finding => {
      const advice = splitAdvice(message);
      return {
        code: 'library',
        level: severity,
        ...advice,
        fix: advice.fix ?? `Check the folder ${path}, or correct --library.`,
      };
    }),
  );
  // One broken image keeps no other from booting.
  const ofImages = images.flatMap(({ id, name, problems }): Finding[] => {
    const error = problems.find(({ severity }) => severity === 'error');
    if (!error) return [];
    const { message, fix } = splitAdvice(error.message);
    return [
      {
        code: 'library',
        level: 'warning',
        message: `${name} is broken: ${message}`,
        fix: fix ?? 'Repair or remove it.',
        imageId: id,
      },
    ];
  });
  const faults = [...ofFolders, ...ofImages];
  const unlisted = faults.splice(MAX_LIBRARY_FINDINGS).length;
  if (unlisted > 0) {
    const fix = 'See them under Images, or with `bootline inspect FOLDER`.';
    faults.push({
      code: 'library',
      level: 'warning',
      message: `${counted(unlisted, 'more problem is', 'more problems are')} not listed.`,
      fix,
    });
  }
  return orPassed(faults, 'library', 'No library folder or image has a problem that stops it being served.');
}

export function checkBrake({ installersPaused }: IndexedSnapshot): Finding {
  if (!installersPaused) return passed('brake', 'The emergency brake is off.');
  const message = 'The emergency brake is on, so no installer is offered.';
  return { code: 'brake', level: 'warning', message, fix: 'Release it in the console once it is safe to install.' };
}

export function checkMatchbox({ matchbox }: Pick<Settings, 'matchbox'>): Finding[] {
  if (!matchbox?.routes) return [];
  const message =
    "Matchbox's URLs are answered, and they cannot be protected: whoever reaches the boot HTTP port and names a " +
    "machine's MAC address gets its image, its configs and its variables.";
  const fix =
    'Let only trusted machines reach that port, and keep secrets out of configs; or start without --matchbox.';
  return [{ code: 'matchbox', level: 'warning', message, fix }];
}

export function checkSmee({ outside }: Pick<Settings, 'outside'>): Finding[] {
  if (!outside.smee) return [];
  const message =
    "Smee's auto.ipxe is answered: whoever reaches the boot HTTP port and names a machine's MAC address gets its " +
    'script and its images.';
  const fix = 'Let only trusted machines reach that port, and keep secrets out of scripts and kernel arguments.';
  return [{ code: 'smee', level: 'warning', message, fix }];
}

export async function checkDisk(folder: string): Promise<Finding> {
  const code = 'disk-space';
  const free = await freeBytesAt(folder).catch((error: unknown) => error as Error);
  if (free instanceof Error)
    return {
      code: 'data-folder',
      level: 'error',
      message: `The data folder cannot be read: ${free.message}.`,
      fix: 'Bring its disk back, and restart Bootline.',
    };
  if (free === undefined)
    return { code, level: 'info', message: `The disk of ${folder} does not report its free space.`, fix: null };
  const message = `The disk of ${folder} has ${describeSize(free)} free`;
  const fix = 'Make room there, delete unused images and old versions, or move --data to a larger disk.';
  if (free < RESERVED_BYTES)
    return {
      code,
      level: 'error',
      message: `${message}. Uploads are refused. Once it is full, so are changes and new leases, and history is lost.`,
      fix,
    };
  return free < LOW_DISK_BYTES
    ? { code, level: 'warning', message: `${message}, which few installers fit in.`, fix }
    : passed(code, `${message}.`);
}
