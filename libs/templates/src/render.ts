import { ENGINES, TEMPLATE_LIMITS, type TemplateKind } from './engine.ts';
import { parseTemplate } from './parse.ts';
import { type TemplateScope, variablesOf } from './scope.ts';
import { asTemplateError, TemplateError } from './template-error.ts';

/** Throws a `TemplateError`. Unknown names come out as nothing: `checkTemplate` finds those beforehand. */
export function renderTemplate(kind: TemplateKind, source: string, scope: TemplateScope): string {
  const template = parseTemplate(kind, source);
  let text: string;
  try {
    text = ENGINES[kind].renderSync(template, variablesOf(scope)) as string;
  } catch (error) {
    throw asTemplateError(error, 'Check its loops and the values that its filters are given');
  }
  if (text.length > TEMPLATE_LIMITS.outputCharacters) {
    throw new TemplateError(`it gives more than ${TEMPLATE_LIMITS.outputCharacters} characters. Check its loops`);
  }
  return kind === 'cmdline' ? asOneLine(text) : text;
}

/** Command lines are pasted from manuals, which end each line but the last with a backslash. */
function asOneLine(text: string): string {
  const lines = text.split('\n').map((line) => line.trim().replace(/\\$/, '').trimEnd());
  return lines.filter(Boolean).join(' ');
}
