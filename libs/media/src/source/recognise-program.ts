import { error, warning } from '../problem.ts';
import { describeProgram, inspectProgram } from '../program/inspect-program.ts';
import type { Finding } from './types.ts';

/** A tool that comes as one file, such as a memory tester or a UEFI shell. Undefined for any other file. */
export async function recogniseProgram(source: string): Promise<Finding | undefined> {
  const program = await inspectProgram(source);
  if (program.format === 'unknown') return undefined;
  const common = {
    verdict: `This is ${describeProgram(program)}.`,
    installer: false,
    problems: program.truncated ? [error('It is shorter than its header says. Download or build it again.')] : [],
  };
  if (program.format === 'efi' || program.format === 'pxe') {
    const path = program.format === 'efi' ? 'program.efi' : 'program.0';
    return { ...common, kind: 'file', file: { path, source }, tree: [] };
  }
  const bare = warning(
    'It has no initrd and no command line. A memory tester needs neither; for a system, edit the image.',
  );
  return {
    ...common,
    ...{ kind: 'linux', kernel: { path: 'kernel', source }, initrds: [], cmdline: '', disc: null },
    problems: [...common.problems, bare],
  };
}
