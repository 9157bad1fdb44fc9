import type { Preview } from '@bootline/contract';
import { cmdlineProblem } from '@bootline/pxe';
import {
  checkTemplate,
  imageUrls,
  renderTemplate,
  TemplateError,
  type TemplateKind,
  type TemplateScope,
} from '@bootline/templates';
import { type FieldError, invalidFields } from '../http/problem.ts';
import type { ContentFields } from './stored-spec.ts';

export type Templates = Pick<ContentFields, 'cmdline' | 'script' | 'answerFiles'>;
export type MachineScope = Omit<TemplateScope, keyof ReturnType<typeof imageUrls>>;

/** Only a boot has a grant. This is as long as one, so that a command line comes out at its real length. */
const EXAMPLE_FOLDER = `${'x'.repeat(43)}/image`;
const IPXE_MAGIC = /^#![ig]pxe(\s|$)/;

export const EXAMPLE_MACHINE: MachineScope = {
  mac: '52:54:00:12:34:56',
  firmware: 'uefi-x64',
  address: '192.0.2.50',
  uuid: '00000000-0000-4000-8000-000000000001',
  vendor: 'Example',
  model: 'Example PC',
  serial: 'EXAMPLE1',
  name: 'example',
  labels: [],
  server: { address: '192.0.2.10', url: 'http://192.0.2.10' },
  syslog_host: '192.0.2.10',
  syslog_port: 514,
};

/** Checks an image's templates and fills them in. Throws a `Problem` that names each faulty one, after `fieldPrefix`. */
export function fillIn(templates: Templates, paths: string[], machine: MachineScope, fieldPrefix = ''): Preview {
  const names = { answers: templates.answerFiles.map(({ name }) => name), files: paths };
  const scope = { ...machine, ...imageUrls(`${machine.server.url}/${EXAMPLE_FOLDER}`, names) };
  const errors: FieldError[] = [];

  const render = (field: string, kind: TemplateKind, source: string): string => {
    let text = '';
    let fault = checkTemplate(kind, source, names)?.message;
    try {
      fault ??= faultInResult(kind, (text = renderTemplate(kind, source, scope)));
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      fault = error.message;
    }
    if (fault) errors.push({ field: fieldPrefix + field, message: fault.replace(/\.$/, '') });
    return text;
  };

  const { cmdline, script, answerFiles } = templates;
  const preview = {
    cmdline: cmdline === null ? null : render('cmdline', 'cmdline', cmdline),
    script: script === null ? null : render('script', 'script', script),
    answerFiles: answerFiles.map(({ name, template }, index) => ({
      name,
      text: render(`answerFiles.${index}.template`, 'answer', template),
    })),
  };
  if (errors.length > 0) throw invalidFields(errors);
  return preview;
}

function faultInResult(kind: TemplateKind, text: string): string | undefined {
  if (kind === 'cmdline') return cmdlineProblem(text);
  if (kind === 'script' && !IPXE_MAGIC.test(text))
    return 'line 1: iPXE runs only a script that begins with #!ipxe; add that line';
  return undefined;
}
