import { isSeq } from 'yaml';
import type { Reading } from '../reading.ts';
import type { Source } from '../text.ts';
import { isFields } from '../values.ts';
import { addHardware } from './hardware.ts';
import { parseYaml } from './yaml.ts';

/** Manifests, or what `kubectl get hardware` prints as YAML or JSON. */
export function readTinkerbell(reading: Reading, { text }: Source): void {
  for (const { document, value, locate } of parseYaml(text)) {
    if (value === null || value === '') continue;
    const items = isFields(value) ? value.items : undefined;
    const nodes = Array.isArray(items) ? document.get('items', true) : undefined;
    if (!Array.isArray(items)) addHardware(reading, value, locate(document.contents));
    else
      for (const [index, item] of items.entries())
        addHardware(reading, item, locate(isSeq(nodes) && nodes.items[index]));
  }
}
