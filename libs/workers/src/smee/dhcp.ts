// Where Smee's DHCP answers differ from ours.
import { recordOf, type SmeeContext } from './word.ts';

/** No such file is served, so firmware gives up at once instead of waiting for another offer. */
const NOT_ALLOWED_FILE = '/netboot-not-allowed';

/** A record that is switched off gets no address either. */
export function isSwitchedOff({ config, snapshot }: SmeeContext, mac: string): boolean {
  return config.outside?.smee !== undefined && recordOf(snapshot, mac)?.disabled === true;
}

/** For a booting machine that gets its address and nothing to boot. */
export function refusalFile({ config, snapshot }: SmeeContext, mac: string): string | undefined {
  return config.outside?.smee && recordOf(snapshot, mac)?.allowPxe === false ? NOT_ALLOWED_FILE : undefined;
}
