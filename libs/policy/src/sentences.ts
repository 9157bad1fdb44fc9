import type { Refusal, TraceStep, Verdict } from './decide.ts';

export function describeStep(step: TraceStep, model: string | null | undefined): string {
  switch (step.reason) {
    case 'open':
      return 'Offered: it is open to every machine that it fits.';
    case 'allowed':
      return `Offered: the rule "${step.ruleName}" allows it.`;
    case 'outside':
      return `Offered: ${step.outside} names it for this machine.`;
    case 'outside-none':
      return `No image from there: ${step.outside}.`;
    case 'id-taken':
      return "Hidden: one of this server's own bundles has the same index. Change the bundle's, or the API's priority.";
    case 'boot-once':
      return 'Offered: this machine is set to boot it once.';
    case 'paused':
      return step.outside === undefined
        ? 'Hidden: it is an installer, and all installers are paused.'
        : "Hidden: all installers are paused, and an outside API's image may be one.";
    case 'installed':
      return 'Hidden: it is an installer, and this machine has been installed. Arm a boot-once to install it again.';
    case 'denied':
      return `Hidden: the rule "${step.ruleName}" denies it.`;
    case 'deny-undecided':
      return `Hidden: the rule "${step.ruleName}" may deny it, and too little is known about this machine to tell.`;
    case 'allow-undecided':
      return `Hidden: the rule "${step.ruleName}" may allow it, once more is known about this machine.`;
    case 'needs-ipxe':
      return 'Hidden: it needs iPXE, and this machine boots through the Secure Boot chain.';
    case 'restricted':
      return 'Hidden: it is restricted, and no rule allows it for this machine.';
    case 'broken':
      return 'Hidden: it has a problem that must be fixed first.';
    case 'disabled':
      return 'Hidden: it is switched off.';
    case 'mac-blocked':
      return "Hidden: this MAC address is in the bundle's DisabledMACAddresses.";
    case 'mac-not-listed':
      return "Hidden: this MAC address is not in the bundle's EnabledMACAddresses.";
    case 'filtered':
      return 'Hidden: the Mac asked for other kinds of image only.';
    case 'filter-only':
      return 'Hidden: it is shown only to a Mac that asks for its kind, such as diagnostics.';
    case 'firmware':
      return "Hidden: this machine's firmware cannot start it.";
    case 'architecture':
      return "Hidden: the bundle's Architectures do not include this Mac's processor.";
    case 'model':
      return model
        ? `Hidden: ${model} is not in the bundle's EnabledSystemIdentifiers.`
        : "Hidden: the bundle is for certain models only, and this machine's model is unknown.";
  }
}

const REFUSALS: Record<Refusal, string> = {
  'not-entitled': 'No image is allowed for this machine.',
  'model-unsupported': 'Images are open to this machine, but none supports its model or architecture.',
  'installers-paused': 'It would be offered an installer, but all installers are paused.',
  'outside-down': 'The outside API that says what it boots is not working.',
  'outside-slow': 'The outside API that says what it boots did not answer in time.',
  'outside-invalid': 'The outside API that says what it boots gave an answer that cannot be used.',
};

export function describeVerdict(verdict: Verdict): string {
  if (verdict.kind === 'refusal') return REFUSALS[verdict.refusal];
  if (verdict.kind === 'disk') {
    return `Its default is its disk, because it has ${verdict.basis === 'installed' ? 'been installed' : 'had its boot-once'}.`;
  }
  switch (verdict.basis) {
    case 'boot-once':
      return `"${verdict.imageName}" is the default, as its boot-once.`;
    case 'rule':
      return `"${verdict.imageName}" is the default, by the rule "${verdict.ruleName}".`;
    case 'outside':
      return `"${verdict.imageName}" is the default, as the outside API says.`;
    case 'flag':
      return `"${verdict.imageName}" is the default, as its bundle says.`;
    case 'first':
      return `"${verdict.imageName}" is the default: no rule or bundle names one, and it is first by name.`;
  }
}
