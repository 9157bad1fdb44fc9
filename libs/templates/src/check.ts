import type { Variable } from 'liquidjs';
import { ENGINES, type TemplateKind } from './engine.ts';
import type { ImageNames } from './image-urls.ts';
import { parseTemplate } from './parse.ts';
import { VARIABLE_NAMES } from './scope.ts';
import { asTemplateError, RAW_HINT, TemplateError } from './template-error.ts';

export interface TemplateFault {
  /** Begins with the line, when there is one, and has no full stop. */
  message: string;
  line?: number;
}

const BUILT_IN_PROPERTIES = ['size', 'first', 'last'];
const MAX_LISTED = 10;

/** The first fault in any branch, whether or not a machine would reach it. */
export function checkTemplate(kind: TemplateKind, source: string, names: ImageNames): TemplateFault | undefined {
  try {
    const { globals, locals } = ENGINES[kind].analyzeSync(parseTemplate(kind, source), { partials: false });
    const used = Object.values(globals).flat();
    for (const variable of used.sort((a, b) => a.location.row - b.location.row)) {
      const reason = faultOf(variable, names, Object.keys(locals));
      if (reason) throw new TemplateError(reason, variable.location.row);
    }
    return undefined;
  } catch (error) {
    const { message, line } = asTemplateError(error, RAW_HINT);
    return { message, ...(line !== undefined && { line }) };
  }
}

function faultOf({ segments: [root, key] }: Variable, names: ImageNames, assigned: string[]): string | undefined {
  const name = VARIABLE_NAMES.find((known) => known === root);
  if (!name) {
    // A loop may read in one round what it assigned in the round before.
    if (assigned.includes(String(root))) return undefined;
    return `there is no variable "${String(root)}"; there are ${VARIABLE_NAMES.join(', ')}. ${RAW_HINT}`;
  }
  // A key that is itself a variable is known only when a machine asks.
  if (key === undefined || typeof key === 'object') return undefined;
  switch (name) {
    case 'label':
    case 'vars':
    case 'query':
      return undefined;
    case 'answers':
      return missingFrom(names.answers, String(key), 'answer file', name);
    case 'files':
      return missingFrom(names.files, String(key), 'file', name);
    case 'server':
      return key === 'address' || key === 'url'
        ? undefined
        : `there is no "server.${key}"; use server.address or server.url`;
    default:
      if (typeof key === 'number' || BUILT_IN_PROPERTIES.includes(key)) return undefined;
      return `there is no "${name}.${key}"${name === 'labels' ? `; for a label written ${key}=VALUE, use label.${key}` : ''}`;
  }
}

function missingFrom(present: string[], wanted: string, what: string, variable: string): string | undefined {
  if (present.includes(wanted)) return undefined;
  const listed = present.slice(0, MAX_LISTED).map((name) => `${variable}["${name}"]`);
  const choices = listed.length > 0 ? `, or use ${listed.join(', ')}${present.length > MAX_LISTED ? ', …' : ''}` : '';
  return `the image has no ${what} "${wanted}". Add it${choices}`;
}
