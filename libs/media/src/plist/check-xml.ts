// The plist package repairs what it can and reports the rest to the console: it drops stray text, reads `12abc` as 12
// and gives a key with no value an empty string. A model list that lost its <string> tags would become "every model".
// So XML is checked here first, with the same XML parser, and only a flawless document is passed on.
import { DOMParser, type Element, type Node } from '@xmldom/xmldom';
import { quote } from '../problem.ts';
import { PlistError } from './plist-error.ts';

export interface KeyPlace {
  key: string;
  line: number | undefined;
}

const MAX_NESTING = 64;
const TEXT_ELEMENTS = new Set(['key', 'string', 'integer', 'real', 'date', 'data']);

/** Throws a PlistError at the first fault. Returns the top-level keys in order, repeats included. */
export function checkXml(xml: string): KeyPlace[] {
  const root = parseStrictly(xml);
  if (root.nodeName !== 'plist') {
    throw new PlistError('is XML but not a property list. Its outermost element must be <plist>.', root.lineNumber);
  }
  const [top, extra] = childElements(root);
  if (!top || extra) {
    throw new PlistError(
      'must hold exactly one <dict> inside <plist>. Put every key in it.',
      (extra ?? root).lineNumber,
    );
  }
  checkValue(top, 0);
  return childElements(top)
    .filter((element) => element.nodeName === 'key')
    .map((element) => ({ key: element.textContent ?? '', line: element.lineNumber }));
}

function parseStrictly(xml: string): Element {
  let report = '';
  let line: number | undefined;
  const parser = new DOMParser({
    normalizeLineEndings: (text) => text,
    onError: (_level, message, context: { locator?: { lineNumber?: number } }) => {
      report ||= message;
      line ??= context.locator?.lineNumber || undefined;
      throw new Error(message);
    },
  });
  try {
    const root = parser.parseFromString(xml, 'text/xml').documentElement;
    if (root) return root;
  } catch {
    // Described below in our own words: the parser's quote the file, which may hold a password.
  }
  if (!/<\/plist\s*>/.test(xml)) {
    if (!xml.includes('<plist')) throw new PlistError('is not a property list: it has no <plist> element. Replace it.');
    const lastLine = xml.trimEnd().split('\n').length;
    throw new PlistError('is cut short: it ends before </plist>. Copy or save the file again.', lastLine);
  }
  throw new PlistError(`is not well-formed XML: ${describeXmlFault(report)}`, line);
}

function describeXmlFault(report: string): string {
  if (/^entity/i.test(report)) return 'it uses an entity that XML lacks. Type the character itself, and & as &amp;.';
  if (/tag mismatch|unclosed|end tag/i.test(report)) return 'a tag is not closed by its own end tag. Pair them up.';
  if (/outside root|extra content/i.test(report)) return 'there is text outside <plist>. Remove it.';
  return 'a tag is mistyped. Correct it, with straight quotes, and write < in text as &lt;.';
}

function checkValue(element: Element, depth: number): void {
  const { nodeName: name, lineNumber: line } = element;
  if (depth > MAX_NESTING) throw new PlistError(`nests more than ${MAX_NESTING} levels deep. Flatten it.`, line);
  if (name === 'dict') return checkDictionary(element, depth);
  if (name === 'array') return childElements(element).forEach((child) => checkValue(child, depth + 1));
  if (name === 'key') throw new PlistError('has a <key> where a value belongs. Move it into the <dict>.', line);
  if (TEXT_ELEMENTS.has(name)) return checkText(element);
  if (name !== 'true' && name !== 'false') {
    throw new PlistError(`has the unknown element ${quote(name)}. Use string, integer, true, false or array.`, line);
  }
  if (childElements(element).length > 0) throw new PlistError(`has content inside <${name}>. Write <${name}/>.`, line);
}

function checkDictionary(dictionary: Element, depth: number): void {
  let key: Element | undefined;
  for (const child of childElements(dictionary)) {
    if (child.nodeName === 'key') {
      if (key) break;
      checkText(child);
      key = child;
    } else {
      if (!key) throw new PlistError('has a value with no <key> before it. Add the key.', child.lineNumber);
      checkValue(child, depth + 1);
      key = undefined;
    }
  }
  if (key) throw new PlistError(`has no value after the key ${quote(key.textContent)}. Add one.`, key.lineNumber);
}

function checkText(element: Element): void {
  const { nodeName: name, lineNumber: line } = element;
  const children = [...element.childNodes];
  // Of a key or an integer, the package reads the first node only, even when that is a comment.
  const readsFirstOnly = name === 'key' || name === 'integer';
  if (children.some(isElement) || (readsFirstOnly && (children.length > 1 || !children.every(isText)))) {
    throw new PlistError(`has markup inside <${name}>. Leave only the text there.`, line);
  }
  const text = (element.textContent ?? '').trim();
  if (name === 'integer' && !/^[+-]?\d+(\.0+)?$/.test(text)) {
    throw new PlistError(`has ${quote(text)} in an <integer>. Write a whole number in decimal digits.`, line);
  }
}

function childElements(parent: Element): Element[] {
  const children = [...parent.childNodes];
  const stray = children.find((node) => isText(node) && node.nodeValue?.trim());
  if (stray) {
    const blankLines = (/^\s*/.exec(stray.nodeValue ?? '')?.[0] ?? '').split('\n').length - 1;
    const line = stray.lineNumber === undefined ? undefined : stray.lineNumber + blankLines;
    throw new PlistError(`has loose text in <${parent.nodeName}>. Put it inside <string> tags, or remove it.`, line);
  }
  return children.filter(isElement);
}

function isElement(node: Node): node is Element {
  return node.nodeType === node.ELEMENT_NODE;
}

function isText(node: Node): boolean {
  return node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;
}
