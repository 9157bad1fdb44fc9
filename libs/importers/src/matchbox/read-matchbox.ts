import type { Imported, ImportedImage, ImportedRule } from '../imported.ts';
import { originOf, type Problems } from '../problems.ts';
import { countLineEnds, decodeText, quote } from '../text.ts';
import { ANSWER_FIELDS, AnswerFiles } from './answer-files.ts';
import { BOOT_FIELDS, oldOrigins, readBoot, remindOfAssets, scriptOf } from './boot-script.ts';
import { attempt, type Folder, namesIn } from './folder.ts';
import { asName, inPrecedence, machinesOf, matchOf, readGroup } from './groups.ts';
import { JsonObject } from './json-file.ts';

/** Profiles become images, and groups become rules in the order in which Matchbox would try them. */
export function readMatchbox(folder: Folder, problems: Problems): Omit<Imported, 'problems'> {
  const images = readProfiles(folder, problems);
  const groups = readEach(folder, 'groups', problems, (key, json) => readGroup(key, json, problems));
  if (groups.length === 0) problems.add('warning', {}, 'The folder has no groups, so no machine is given a profile.');
  const rules = inPrecedence(groups, problems).flatMap((group): ImportedRule[] => {
    const { key, profile, variables } = group;
    const image = images.get(profile)?.name;
    // Without its rule, the group's machines would fall to the next group, which may be an installer.
    if (!folder.has(`profiles/${profile}.json`))
      problems.add('error', group, `There is no ${quote(`profiles/${profile}.json`)}. Add it, or remove this group.`);
    if (!image) return [];
    const name = `Matchbox group ${asName(key)}`;
    return [
      {
        ...originOf(group),
        name,
        effect: 'allow',
        match: matchOf(group),
        images: [image],
        defaultImage: image,
        variables,
      },
    ];
  });
  return { format: 'matchbox', machines: machinesOf(groups), images: [...images.values()], rules };
}

/** By the name of the file, which is how a group names a profile. */
function readProfiles(folder: Folder, problems: Problems): Map<string, ImportedImage> {
  const answers = new AnswerFiles(folder, problems);
  const profiles = readEach(folder, 'profiles', problems, (key, json) => {
    json.reportUnknown(['id', 'name', 'boot', ...ANSWER_FIELDS], problems);
    json.object('boot').reportUnknown(BOOT_FIELDS, problems);
    const name = asName(json.text('name')) || asName(key);
    return { key, name, answerFiles: answers.of(json), boot: readBoot(json.object('boot')) };
  });
  answers.reportUnused();
  const origins = oldOrigins(
    profiles.map(({ boot }) => boot),
    problems,
  );
  reportOldUrls(folder, origins, problems);

  const uses = new Map<string, number>();
  for (const { name } of profiles) uses.set(name, (uses.get(name) ?? 0) + 1);
  const images = new Map<string, ImportedImage>();
  for (const { key, name, answerFiles, boot } of profiles) {
    const own = uses.get(name) === 1 ? name : `${name}, ${asName(key).slice(0, 45)}`;
    images.set(key, {
      ...originOf(boot),
      name: own,
      kind: 'ipxe',
      script: scriptOf(boot, origins),
      templated: true,
      answerFiles,
    });
  }
  remindOfAssets([...images.values()], problems);
  return images;
}

function readEach<Item>(
  folder: Folder,
  subfolder: string,
  problems: Problems,
  read: (key: string, json: JsonObject) => Item,
): Item[] {
  return namesIn(folder, subfolder).flatMap((name) => {
    const file = `${subfolder}/${name}`;
    const key = /^([^/]+)\.json$/.exec(name)?.[1];
    const bytes = folder.get(file);
    if (key && bytes) return attempt(problems, { file }, () => read(key, JsonObject.read(file, bytes))) ?? [];
    problems.add(
      'warning',
      { file },
      `It is left out, as Matchbox reads only the .json files directly in ${subfolder}/.`,
    );
    return [];
  });
}

/** A URL in a config or in metadata may be signed, encoded or put together, so none of those is rewritten. */
function reportOldUrls(folder: Folder, origins: Set<string>, problems: Problems): void {
  for (const [file, bytes] of folder) {
    const text = file.startsWith('profiles/') ? '' : decodeText(bytes);
    for (const origin of origins) {
      const at = text.indexOf(origin.replace('http://', ''));
      const message = `This still names ${origin}. Edit it, or let that name and port lead to this server.`;
      if (at >= 0) problems.add('warning', { file, line: 1 + countLineEnds(text.slice(0, at)) }, message);
    }
  }
}
