// Another server's images and rules, as entries of a configuration file.
import type { ImageEntry } from '@bootline/contract';
import type { ImportedImage, ImportedRule } from '@bootline/importers';
import { looksLikeInstaller } from '@bootline/media';
import { foreignScript } from '@bootline/pxe';

/** Stands for this server until the rest has been escaped. No line of a file can hold it. */
const OURSELVES = '\0';

const asTemplate = (text: string): string => text.replace(/\{(?=[{%])/g, '{% raw %}{{% endraw %}');

/** Its files stay where they are, so every kind becomes an iPXE script that fetches them from there. */
export function imageFields(image: ImportedImage): Record<string, unknown> {
  const { line: _line, file: _file, server, templated, ...fields } = image;
  if (image.kind === 'ipxe')
    return { ...fields, script: templated ? image.script : image.script && asTemplate(image.script) };
  const script = asTemplate(foreignScript(image, server ? encodeURIComponent(server) : OURSELVES));
  return {
    name: image.name,
    kind: 'ipxe',
    firmware: image.firmware,
    script: script.replaceAll(OURSELVES, '{{ server.address }}'),
  };
}

/** These systems run from memory whatever their command line, and it is their config that writes the disk. */
const INSTALLING_CONFIG = /\b(?:coreos|flatcar)-install(?:er)?\b|"installer\.service"/;

type Content = Partial<Pick<ImageEntry, 'name' | 'script' | 'url' | 'answerFiles'>>;

function seemsToInstall({ name = '', script = '', url = '', answerFiles = [] }: Content): boolean {
  return (
    looksLikeInstaller([name, script, url]) || answerFiles.some(({ template }) => INSTALLING_CONFIG.test(template))
  );
}

/** An image that looked like one before, and is not marked, has been judged by an administrator. */
export function becomesInstaller(given: Content, known: ImageEntry | undefined): boolean {
  return seemsToInstall(given) && !(known && (known.installer === true || seemsToInstall(known)));
}

export function ruleFields({
  line: _line,
  file: _file,
  defaultImage,
  ...fields
}: ImportedRule): Record<string, unknown> {
  return { ...fields, default: defaultImage };
}
