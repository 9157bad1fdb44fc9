import type { BootOptions, Dialect, MenuOptions, ScriptLoader, StartOptions } from './dialect.ts';
import { grub } from './grub.ts';
import { ipxe } from './ipxe.ts';
import { uBoot } from './u-boot.ts';

const DIALECTS: Record<ScriptLoader, Dialect> = { ipxe, grub, 'u-boot': uBoot };

const file = (lines: string[]): string => `${lines.join('\n')}\n`;

/** Sends the machine's facts back, as a `choose` request for the menu. */
export function startScript(loader: ScriptLoader, options: StartOptions): string {
  return file(DIALECTS[loader].start(options));
}

/** Each entry, and "Boot from disk", makes a `choose` request with the same facts. */
export function menuScript(loader: ScriptLoader, options: MenuOptions): string {
  return file(DIALECTS[loader].menu(options));
}

/** Fetches an image and starts it. After a few failed downloads it says so and leaves for the next boot device. */
export function bootScript(loader: ScriptLoader, options: BootOptions): string {
  return file(DIALECTS[loader].boot(options));
}

/** Leaves at once for the next boot device. */
export function diskScript(loader: ScriptLoader, message: string): string {
  return file(DIALECTS[loader].disk(message));
}
