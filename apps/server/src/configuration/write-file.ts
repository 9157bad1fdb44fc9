import { CONFIGURATION_VERSION } from '@bootline/contract';
import { Document, isScalar, isSeq, visit } from 'yaml';
import type { Configuration } from './read-file.ts';

const LONGEST_INLINE_LIST = 90;
/** Lines that a block gives back exactly, and that survive an editor which trims. */
const FITS_BLOCK = /^\S(?:[^\p{Cc}\p{Cf}\p{Zl}\p{Zp}]|[\n\t])*$/u;
const LOOSE_ENDS = /[^\S\n](\n|$)|\n\n$/;
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;

export function writeConfigurationFile(configuration: Configuration): string {
  const sections = Object.entries(configuration).map(([section, entries]) => toYaml({ [section]: entries }));
  return [
    `# Bootline configuration. Apply it with: bootline apply FILE\nversion: ${CONFIGURATION_VERSION}\n`,
    ...sections,
  ].join('\n');
}

function toYaml(value: object): string {
  // `compat` quotes what older readers take for a number or a boolean, such as `off` and `52:54:00:12:34:56`.
  const document = new Document(value, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  visit(document, {
    Seq(_key, list) {
      const texts = list.items.map((item) => (isScalar(item) ? String(item.value) : undefined));
      list.flow = !texts.includes(undefined) && texts.join(', ').length <= LONGEST_INLINE_LIST;
    },
    Scalar(_key, scalar, path) {
      const { value: text } = scalar;
      if (typeof text !== 'string') return;
      if (text.includes('\n') && FITS_BLOCK.test(text) && !LOOSE_ENDS.test(text)) scalar.type = 'BLOCK_LITERAL';
      // Older readers also stumble over a bare colon between brackets.
      else if (INVISIBLE.test(text) || (isSeq(path.at(-1)) && /[:?]/.test(text))) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
}
