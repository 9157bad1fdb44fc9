// Causes that are certain at once, because of what we answered.
import { describeStep, describeVerdict, type Refusal } from '@bootline/policy';
import type { EventOf, PxeAnswer } from '../events.ts';
import type { Cause } from './cause.ts';

const NAMED_IMAGES = 3;

const REFUSAL_FIXES: Record<Refusal, string> = {
  'not-entitled': 'Assign an image to it or to its model, or make one open.',
  'installers-paused': 'Release the emergency brake when it is safe to install again.',
  'model-unsupported': 'Add an image built for this machine; for a bundle, check its EnabledSystemIdentifiers.',
  'outside-down': 'Start that service or read its log, and check the URL that Bootline was given for it.',
  'outside-slow': 'Find out why that service is slow, or raise --outside-timeout.',
  'outside-invalid': "Mend that service's answer for this machine, and check the URL that Bootline was given for it.",
};

export function causeOfRefusal({ detail }: EventOf<'decision'>): Cause | undefined {
  if (detail.verdict.kind !== 'refusal' || detail.prospects > 0) return undefined;
  const code = detail.verdict.refusal;
  const deny = detail.trace.find(({ reason }) => reason === 'denied');
  const silent = detail.trace.find(({ reason }) => reason === 'outside-none');
  if (silent && (code.startsWith('outside-') || (code === 'not-entitled' && !deny))) {
    const unlisted = silent.closed
      ? 'If it should boot, allow it there.'
      : 'Add the machine to that service, or assign it an image here.';
    return {
      code,
      message: `${describeVerdict(detail.verdict)} ${describeStep(silent, null)}`,
      fix: code === 'not-entitled' ? unlisted : REFUSAL_FIXES[code],
    };
  }
  const message = `${describeVerdict(detail.verdict)} ${describeAsker(detail)}`;
  if (deny && code === 'not-entitled') {
    return {
      code,
      message,
      fix: `If it should boot, change the rule "${deny.ruleName}".`,
    };
  }
  if (detail.trace.length > 0) return { code, message, fix: REFUSAL_FIXES[code] };
  return {
    code,
    message: 'There is no image to offer yet.',
    fix: 'Add one on the Images page; for Macs, start Bootline with --library and a folder of .nbi bundles.',
  };
}

function describeAsker({ client, trace }: EventOf<'decision'>['detail']): string {
  const names = trace.slice(0, NAMED_IMAGES).map(({ imageName }) => `"${imageName}"`);
  const more = trace.length > NAMED_IMAGES ? ' and others' : '';
  return `It asked as ${client.model ?? 'an unknown model'} (${client.firmware}), and cannot have ${names.join(', ')}${more}.`;
}

export function causeOfRefusedAddress({ code, why }: { code: Refusal; why: string }): Cause {
  const fix = code === 'not-entitled' ? 'If its system should have an address, allow it there.' : REFUSAL_FIXES[code];
  return { code, message: `The system that it started got no address: ${why}.`, fix };
}

export function causeOfFailedSelect({ detail: { failure, message } }: EventOf<'bsdp-failed'>): Cause {
  switch (failure) {
    case 'unknown-image':
      return { code: failure, message, fix: 'Choose the image again on the Mac, or put the bundle back.' };
    case 'reply-too-large':
      return { code: failure, message, fix: "Shorten the names of the bundle's folder and files, or the root URL." };
    default:
      return { code: failure, message, fix: REFUSAL_FIXES[failure] };
  }
}

export function causeOfOtherServer({ detail: { server } }: EventOf<'bsdp-other-server'>): Cause {
  return {
    code: 'other-server',
    message: `It chose the boot server at ${server}.`,
    fix: 'If that was not meant, stop that server or raise --server-priority.',
  };
}

export function causeOfPxeAnswer(answer: PxeAnswer): Cause | undefined {
  if (answer.kind === 'loader-missing') {
    return {
      code: answer.kind,
      message: `Its firmware needs ${answer.loaders.join(' and ')}, which Bootline does not have.`,
      fix: 'Add it on the Loaders page, which says where to get it.',
    };
  }
  if (answer.kind !== 'unknown-firmware') return undefined;
  return {
    code: answer.kind,
    message: `Its firmware (architecture ${answer.architecture ?? 'not given'}) is not one that Bootline can boot.`,
    fix: "Choose another network boot option in the machine's set-up, such as UEFI PXE.",
  };
}

export function causeOfFailedScript(message: string): Cause {
  return { code: 'template-failed', message, fix: 'Preview the image for this machine, and mend its template.' };
}
