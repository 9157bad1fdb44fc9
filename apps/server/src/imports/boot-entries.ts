// Another server's images and rules, as entries of a configuration file.
import type { ImportedImage, ImportedRule } from '@bootline/importers';

const URL_START = /^[a-z][a-z\d+.-]*:\/\//i;
const TEMPLATE_START = /\{(?=[{%])/g;

/** Its files stay where they are, so every kind becomes an iPXE script that fetches them from there. */
export function imageFields(image: ImportedImage): Record<string, unknown> {
  const { line: _line, file: _file, server, templated, ...fields } = image;
  const literal = (text: string): string => (templated ? text : text.replace(TEMPLATE_START, '{% raw %}{{% endraw %}'));
  const urlOf = (path: string): string => {
    if (URL_START.test(path)) return literal(path.replace(/\s/g, encodeURIComponent));
    const encoded = path.split('/').map(encodeURIComponent).join('/').replace(/^\//, '');
    return `tftp://${server ? literal(server) : '{{ server.address }}'}/${encoded}`;
  };
  const scripted = (...lines: string[]): Record<string, unknown> => {
    const { name, firmware } = image;
    return { name, kind: 'ipxe', firmware, script: ['#!ipxe', ...lines, ''].join('\n') };
  };
  if (image.kind === 'ipxe') return { ...fields, script: image.script && literal(image.script) };
  if (image.kind === 'file') return scripted(`chain ${urlOf(image.file)}`);
  return scripted(
    `kernel ${urlOf(image.kernel)} ${literal(image.cmdline.replace(/\s+/g, ' '))}`.trimEnd(),
    ...image.initrds.map((initrd) => `initrd ${urlOf(initrd)}`),
    'boot',
  );
}

export function ruleFields({
  line: _line,
  file: _file,
  defaultImage,
  ...fields
}: ImportedRule): Record<string, unknown> {
  return { ...fields, default: defaultImage };
}
