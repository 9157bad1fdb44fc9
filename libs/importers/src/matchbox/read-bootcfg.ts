// bootcfg looks in boot/ and in cloud/ for uuid/UUID, mac/MAC and default, and takes the first that is there.
import { Variables } from '@bootline/contract';
import type { Imported, ImportedImage, ImportedRule } from '../imported.ts';
import { originOf, type Problems, Refusal } from '../problems.ts';
import { decodeText } from '../text.ts';
import { notAMac, notAUuid, readMac, readUuid } from '../values.ts';
import { BOOT_FIELDS, oldOrigins, readBoot, remindOfAssets, scriptOf } from './boot-script.ts';
import { attempt, type Folder, namesIn } from './folder.ts';
import { JsonObject } from './json-file.ts';

/** `uuid/UUID`, `mac/MAC` or `default`, in the usual spelling. */
type Key = string;
type Found<Item> = Map<Key, Item & { file: string }>;

const MAX_PAIRS = 2000;
/** Machines with one boot file can have different cloud files, so those travel with the rules. */
const CLOUD = { name: 'cloud', template: '{{ vars.cloud | required: "a cloud file" }}' };

export function readBootcfg(folder: Folder, problems: Problems): Omit<Imported, 'problems'> {
  const boots = readEach(folder, 'boot', problems, (file, bytes) => {
    const json = JsonObject.read(file, bytes);
    json.reportUnknown(BOOT_FIELDS, problems);
    return readBoot(json);
  });
  const clouds = readEach(folder, 'cloud', problems, (_file, bytes) => {
    const variables = { cloud: decodeText(bytes) };
    const fault = Variables.safeParse(variables).error?.issues[0];
    if (fault) throw new Refusal(`A cloud file ${fault.message}.`);
    return { variables };
  });
  const origins = oldOrigins([...boots.values()], problems);
  const images = [...boots].map(([key, boot]): ImportedImage => {
    const answerFiles = clouds.size > 0 ? [CLOUD] : [];
    return {
      ...originOf(boot),
      name: nameOf([key]),
      kind: 'ipxe',
      script: scriptOf(boot, origins),
      templated: true,
      answerFiles,
    };
  });
  remindOfAssets(images, problems);

  const keys = [...new Set([...boots.keys(), ...clouds.keys()])];
  const [uuids, macs] = ['uuid', 'mac'].map((kind) => keys.filter((key) => key.startsWith(kind))) as [Key[], Key[]];
  const fileOf = (key: Key | undefined): string | undefined => (boots.get(key ?? '') ?? clouds.get(key ?? ''))?.file;
  const cases = [...mixedPairs(uuids, macs, [boots, clouds], problems), ...[...uuids, ...macs].map((key) => [key]), []];
  const rules = cases.flatMap((own): ImportedRule[] => {
    const [boot, cloud] = [boots, clouds].map((found) => [...own, 'default'].find((key) => found.has(key)));
    const file = fileOf(own[0] ?? 'default');
    if (!boot && file && own.length < 2)
      problems.add('warning', { file }, 'No boot file goes with it, and there is no boot/default, so it is left out.');
    if (!boot) return [];
    const match = Object.fromEntries(own.map((key) => [key.startsWith('mac') ? 'macs' : 'uuids', [valueOf(key)]]));
    const image = nameOf([boot]);
    const variables = clouds.get(cloud ?? '')?.variables;
    return [{ file, name: nameOf(own), effect: 'allow', match, images: [image], defaultImage: image, variables }];
  });
  const machines = [
    ...macs.map((key) => ({ name: null, macs: [valueOf(key)], address: null, file: fileOf(key) })),
    ...uuids.map((key) => ({ name: null, macs: [], uuid: valueOf(key), address: null, file: fileOf(key) })),
  ];
  return { format: 'bootcfg', machines, images, rules };
}

const valueOf = (key: Key): string => key.slice(key.indexOf('/') + 1);
const nameOf = (keys: Key[]): string => `bootcfg ${keys.map(valueOf).join(' with ') || 'default'}`;

/** One machine can find its boot file by UUID and its cloud file by MAC address, or the reverse. That takes a rule of its own. */
function mixedPairs(uuids: Key[], macs: Key[], sides: Map<Key, unknown>[], problems: Problems): Key[][] {
  const halves = sides.map(
    (found) => [uuids.filter((key) => !found.has(key)), macs.filter((key) => found.has(key))] as const,
  );
  if (halves.reduce((sum, [lacking, having]) => sum + lacking.length * having.length, 0) <= MAX_PAIRS)
    return halves.flatMap(([lacking, having]) => lacking.flatMap((uuid) => having.map((mac) => [uuid, mac])));
  const message = `Its UUIDs and MAC addresses combine in over ${MAX_PAIRS} ways. Give each UUID both a boot file and a cloud file.`;
  problems.add('error', {}, message);
  return [];
}

function readEach<Item>(
  folder: Folder,
  subfolder: string,
  problems: Problems,
  read: (file: string, bytes: Uint8Array) => Item,
): Found<Item> {
  const found: Found<Item> = new Map();
  for (const name of namesIn(folder, subfolder)) {
    const file = `${subfolder}/${name}`;
    attempt(problems, { file }, () => {
      const key = keyOf(name);
      if (!key)
        return problems.add(
          'warning',
          { file },
          'It is left out, as bootcfg reads only default, uuid/UUID and mac/MAC.',
        );
      if (found.has(key)) throw new Refusal(`It is for the same machine as ${found.get(key)?.file}. Remove one.`);
      found.set(key, { ...read(file, folder.get(file) ?? new Uint8Array()), file });
    });
  }
  return found;
}

function keyOf(name: string): Key | undefined {
  const [, kind, text = ''] = /^(mac|uuid)\/([^/]+)$/.exec(name) ?? [];
  if (!kind) return name === 'default' ? name : undefined;
  const value = kind === 'mac' ? readMac(text) : readUuid(text);
  if (!value) throw new Refusal(`${kind === 'mac' ? notAMac(text) : notAUuid(text)} Rename the file, or remove it.`);
  return `${kind}/${value}`;
}
