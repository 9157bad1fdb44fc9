import type { AnswerFile } from '@bootline/contract';
import { checkTemplate } from '@bootline/templates';
import { type Problems, Refusal } from '../problems.ts';
import { decodeText, quote } from '../text.ts';
import type { Folder } from './folder.ts';
import { asLiquid, translateGoTemplate } from './go-template.ts';
import type { JsonObject } from './json-file.ts';

/** Each is a subfolder, a route, a profile's field with `_id`, and the name of the answer file. */
const KINDS = ['ignition', 'cloud', 'generic'];
export const ANSWER_FIELDS = KINDS.map((kind) => `${kind}_id`);

/** Translates each config once, however many profiles name it. */
export class AnswerFiles {
  private readonly templates = new Map<string, string | undefined>();

  constructor(
    private readonly folder: Folder,
    private readonly problems: Problems,
  ) {}

  of(profile: JsonObject): AnswerFile[] {
    return KINDS.flatMap((kind) => {
      const id = profile.text(`${kind}_id`);
      if (!id) return [];
      const file = `${kind}/${id}`;
      const bytes = this.folder.get(file);
      if (!bytes) {
        const message = `${quote(file)} is not in the folder, so /${kind} will answer 404. Add it, and import again.`;
        this.problems.add('warning', profile.at(`${kind}_id`), message);
        return [];
      }
      if (!this.templates.has(file)) this.templates.set(file, this.translate(kind, file, decodeText(bytes)));
      const template = this.templates.get(file);
      return template === undefined ? [] : [{ name: kind, template }];
    });
  }

  reportUnused(): void {
    for (const file of this.folder.keys()) {
      if (KINDS.includes(file.split('/')[0] ?? '') && !this.templates.has(file))
        this.problems.add('warning', { file }, 'No profile names this file, so it is left out.');
    }
  }

  private translate(kind: string, file: string, text: string): string | undefined {
    const isFinished = kind === 'ignition' && /\.ign(?:ition)?$/.test(file);
    try {
      if (kind === 'ignition' && !isFinished) requireJson(text);
      const template = isFinished ? asLiquid(text) : translateGoTemplate(text);
      const fault = checkTemplate('answer', template, { answers: [], files: [] });
      if (fault) throw new Refusal(`its translation is refused (${fault.message})`);
      return template;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `It is left out, so /${kind} will answer 404 for its profiles: ${error.message}.`;
      this.problems.add('warning', { line: 1, ...error.at, file }, message);
      return undefined;
    }
  }
}

/** Ignition reads only JSON. Matchbox turned YAML into that with a library that we do not have. */
function requireJson(text: string): void {
  if (/^\s*(?:\{\{[^]*?\}\}\s*)?\{(?!\{)/.test(text) || /"ignition(?:Version)?"\s*:/.test(text)) return;
  const [format, tool] = /^variant:/m.test(text) ? ['Butane', 'butane'] : ['Container Linux', 'ct'];
  throw new Refusal(
    `it is a ${format} config, which Bootline does not transpile. Run it through ${tool}, and name the result in the profile: ` +
      'as NAME.ign, or as NAME.json to keep its {{ }} actions',
  );
}
