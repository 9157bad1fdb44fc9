import { type Document, isNode, LineCounter, parseAllDocuments } from 'yaml';
import type { Origin } from '../imported.ts';
import { Refusal } from '../problems.ts';
import { oneLine } from '../text.ts';

/** The parser holds about a hundred times the text in memory. */
const MOST_MEGABYTES = 8;
const MOST_ALIASES = 10_000;

export interface YamlDocument {
  document: Document;
  value: unknown;
  locate: (node: unknown) => Origin;
}

/** Every value is text, so that `52:54:00:12:34:56` or `010` is no number. */
export function parseYaml(text: string): YamlDocument[] {
  if (text.length > MOST_MEGABYTES * 2 ** 20) throw new Refusal(`A YAML file can have ${MOST_MEGABYTES} MB. Split it.`);
  const lineCounter = new LineCounter();
  const at = (offset: number): Origin => ({ line: lineCounter.linePos(offset).line });
  const locate = (node: unknown): Origin => (isNode(node) && node.range ? at(node.range[0]) : {});
  const notYaml = (error: unknown, where: Origin): Refusal =>
    new Refusal(
      `This is not valid YAML: ${error instanceof Error ? oneLine(error.message.slice(0, 200)) : ''}.`,
      where,
    );
  // The check for repeated keys takes quadratic time.
  const options = {
    schema: 'failsafe',
    customTags: ['null' as const],
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
  };
  return [...parseAllDocuments(text, { ...options, logLevel: 'error', stringKeys: false, lineCounter })].map(
    (document) => {
      const [error] = document.errors;
      if (error) throw notYaml(error, at(error.pos[0]));
      try {
        return { document, value: document.toJS({ maxAliasCount: MOST_ALIASES }) as unknown, locate };
      } catch (error) {
        throw notYaml(error, locate(document.contents));
      }
    },
  );
}
