import type { Impact } from '@bootline/contract/client';
import { counted, printJson, printLines } from '../output.ts';
import type { RemoteFlags } from './flags.ts';
import { printTable } from './table.ts';

type Outcome = Impact['machines'][number]['before'];

function outcomeText({ offers, defaultImageId }: Outcome): string {
  return (
    offers.map(({ imageId, name }) => (imageId === defaultImageId ? `${name} (default)` : name)).join(', ') || 'nothing'
  );
}

export function printImpact({ known, changed, installerDefaults, warnings, machines }: Impact): void {
  printLines(`${changed} of ${counted(known, 'known machine')} would boot differently.`);
  if (machines.length > 0) {
    printTable(
      ['MACHINE', 'MAC', 'MODEL', 'NOW', 'AFTERWARDS'],
      machines.map(({ name, mac, model, before, after }) => [
        name,
        mac,
        model,
        outcomeText(before),
        outcomeText(after),
      ]),
    );
  }
  if (changed > machines.length) printLines(`... and ${changed - machines.length} more.`);
  if (installerDefaults > 0)
    printLines(`warning: ${counted(installerDefaults, 'machine')} would start an installer by default.`);
  printLines(...warnings.map((warning) => `warning: ${warning}`));
}

export function reportDryRun({ json }: RemoteFlags, impact: Impact): void {
  if (json) return printJson(impact);
  printImpact(impact);
  printLines('Nothing was changed.');
}
