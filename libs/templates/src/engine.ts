import { type Context, Liquid, toValue } from 'liquidjs';
import { entriesOf, isFilled, Lines, required } from './data.ts';
import { asOneWord, quoteForShell, textOf, withoutControls } from './escape.ts';

export type TemplateKind = 'cmdline' | 'script' | 'answer';

export const TEMPLATE_LIMITS = {
  sourceCharacters: 1_000_000,
  /** Counts `{{` and `{%`. Checking a template takes time in proportion to its tags times its length. */
  tags: 2000,
  renderMs: 1000,
  /** Characters and list items made while one template is filled in. */
  memory: 4_000_000,
  outputCharacters: 2_000_000,
} as const;

/** The others read files, or write a value past the escaping, as `echo` and `cycle` do. */
const TAGS = ['assign', 'capture', 'if', 'unless', 'case', 'for', 'break', 'continue', 'comment', '#', 'raw'];

/** `raw` switches the escaping off, and `where_exp` and its kind evaluate a string, which a machine could supply. */
const UNSAFE_FILTER = /^raw$|_exp$/;

function createEngine(escape: (text: string) => string, keepsLines = false): Liquid {
  const liquid = new Liquid({
    templates: {},
    ownPropertyOnly: true,
    strictFilters: true,
    parseLimit: TEMPLATE_LIMITS.sourceCharacters,
    renderLimit: TEMPLATE_LIMITS.renderMs,
    memoryLimit: TEMPLATE_LIMITS.memory,
    outputEscape(this: { context: Context }, value: unknown) {
      const text = textOf(toValue(value));
      // Liquid does not count output, so `capture` in a loop could double a string without limit.
      this.context.memoryLimit.use(text.length);
      return keepsLines && value instanceof Lines ? text : escape(text);
    },
  });
  for (const tag of Object.keys(liquid.tags)) if (!TAGS.includes(tag)) Reflect.deleteProperty(liquid.tags, tag);
  for (const filter of Object.keys(liquid.filters)) if (UNSAFE_FILTER.test(filter)) liquid.unregisterFilter(filter);
  liquid.registerFilter('shell_quote', (value: unknown) => quoteForShell(textOf(toValue(value))));
  liquid.registerFilter('required', required);
  liquid.registerFilter('filled', isFilled);
  liquid.registerFilter('entries', entriesOf);
  return liquid;
}

const forLoaders = createEngine(asOneWord);

export const ENGINES: Record<TemplateKind, Liquid> = {
  cmdline: forLoaders,
  script: forLoaders,
  answer: createEngine(withoutControls, true),
};
