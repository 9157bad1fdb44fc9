import type { ReactNode } from 'react';

export function Key({ children }: { children: string }): ReactNode {
  return (
    <kbd className="inline-grid h-5 min-w-5 place-items-center rounded-sm border px-1 font-sans text-xs font-normal text-faint">
      {children}
    </kbd>
  );
}

export const commandKey = (): string => (/Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl');

const TAKES_TEXT = 'input:not([type=checkbox], [type=radio]), select, textarea';

export const isDialogOpen = (): boolean => document.querySelector('[role=dialog], [role=alertdialog]') !== null;

/** A key on its own is a shortcut, unless it is being typed into something or a dialog covers the page. */
export function isShortcut(event: KeyboardEvent): boolean {
  // Some layouts need AltGr for / and ?, which Windows reports as Ctrl and Alt.
  const modified = event.metaKey || (event.ctrlKey !== event.altKey && !event.getModifierState('AltGraph'));
  return !modified && !(event.target as Element).closest(TAKES_TEXT) && !isDialogOpen();
}
