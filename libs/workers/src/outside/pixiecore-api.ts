import { type FileEntry, type ImageContent, LOADER_FIRMWARE, type StoredImage } from '@bootline/policy';
import { isObject, jsonObjectIn, Nonsense, type OutsideApi, quoted, serviceName } from './outside-api.ts';
import { fileMark, type Folders, outsideImage, sourceUrl } from './outside-image.ts';

/** One round of DHCP shares an answer. Such APIs change theirs when a machine is installed, and its restart must see that. */
const KEEP_MS = 5000;
const MAX_FILES = 64;
const MAX_CMDLINE_LENGTH = 8192;
/** The one action that such a template has, with either of Go's string literals and its marks that trim space. */
const URL_ACTION = /(?:\s*\{\{-\s|\{\{)\s*URL\s+("(?:[^"\\]|\\.)*"|`[^`]*`)(?:\s+-\}\}\s*|\s*\}\})/;

type AddFile = (field: string, url: unknown) => string;

export function pixiecoreApi(url: string, folders: Folders): OutsideApi {
  const prefix = `${url.replace(/\/+$/, '')}/v1`;
  const service = serviceName('Pixiecore', url);
  return {
    service,
    keepMs: KEEP_MS,
    // The API is not told the firmware, so it governs all that can run one of our loaders.
    governs: ({ firmware }) => LOADER_FIRMWARE.includes(firmware),
    urlFor: ({ mac }) => `${prefix}/boot/${mac}`,
    read({ status, text }) {
      if (status !== 200) return `answered ${status}`;
      const content = contentOf(jsonObjectIn(text), prefix, folders);
      const { boot } = content;
      const name = `${'kernel' in boot ? boot.kernel.replace(/^\d+\//, '') : 'iPXE script'} (Pixiecore API)`;
      const image: StoredImage = {
        ...outsideImage(service, name, content),
        // An installer is given once. Here the API decides that, and may well boot a live system every time.
        ...{ kind: 'kernel' in boot ? 'linux' : 'ipxe', installer: false, fits: LOADER_FIRMWARE, chain: null, content },
      };
      return [image];
    },
  };
}

function contentOf(answer: Record<string, unknown>, prefix: string, folders: Folders): ImageContent {
  const script = answer['ipxe-script'] ?? '';
  if (typeof script !== 'string') throw new Nonsense('"ipxe-script" is not text');
  if (script) return { boot: { kind: 'ipxe', script }, files: [], answerFiles: [] };

  const files: FileEntry[] = [];
  const add: AddFile = (field, text) => {
    if (files.length === MAX_FILES) throw new Nonsense(`it names over ${MAX_FILES} files`);
    const { href, pathname } = sourceUrl(field, text, prefix, folders);
    // The number keeps two files of one name apart. The name's ending matters to some installers.
    const name = (pathname.split('/').at(-1) ?? '')
      .replace(/[^\w.-]+/g, '_')
      .slice(-60)
      .replace(/^\.+/, '');
    const path = `${files.length}/${name || 'file'}`;
    files.push({ path, source: href });
    return path;
  };
  const kernel = add('"kernel"', answer.kernel);
  const listed = answer.initrd ?? [];
  if (!Array.isArray(listed)) throw new Nonsense('"initrd" is not a list');
  const initrds = listed.map((initrd) => add('an "initrd"', initrd));
  return {
    boot: { kind: 'linux', kernel, initrds, cmdline: cmdlineOf(answer.cmdline ?? '', add) },
    files,
    answerFiles: [],
  };
}

function cmdlineOf(given: unknown, add: AddFile): string {
  if (typeof given !== 'string' && !isObject(given)) throw new Nonsense('"cmdline" is neither text nor an object');
  const texts = typeof given === 'string' ? [given] : Object.entries(given).flat();
  if (texts.reduce<number>((sum, text) => sum + (typeof text === 'string' ? text.length : 0), 0) > MAX_CMDLINE_LENGTH)
    throw new Nonsense(`"cmdline" is over ${MAX_CMDLINE_LENGTH} characters`);
  const proxied = (url: unknown): string => fileMark(add('a URL in "cmdline"', url));
  if (typeof given === 'string') {
    // Splitting leaves each action's argument between the pieces of text around it.
    const pieces = given.trim().split(URL_ACTION);
    return pieces.map((piece, index) => (index % 2 === 1 ? proxied(unquoted(piece)) : plain(piece))).join('');
  }
  const words = Object.keys(given)
    .sort()
    .map((key) => {
      const value = given[key];
      if (typeof value === 'boolean') return plain(key);
      if (typeof value === 'string') return plain(`${key}=${JSON.stringify(value)}`);
      if (isObject(value)) return `${plain(key)}=${proxied(value.url)}`;
      throw new Nonsense(`${quoted(key)} in "cmdline" is not text, true, or an object with a "url"`);
    });
  return words.join(' ');
}

function unquoted(literal: string): unknown {
  try {
    return literal.startsWith('`') ? literal.slice(1, -1) : JSON.parse(literal);
  } catch {
    throw new Nonsense(
      `"cmdline" holds the string ${quoted(literal.slice(1, -1))}, with an escape that is not understood`,
    );
  }
}

function plain(text: string): string {
  if (/[^ -~\t]/.test(text)) throw new Nonsense('"cmdline" holds a line break, or a character that is not ASCII');
  const action = text.indexOf('{{');
  if (action < 0) return text;
  throw new Nonsense(`"cmdline" holds ${quoted(text.slice(action))}, and only {{ URL "…" }} is understood`);
}
