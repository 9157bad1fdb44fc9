import { Search } from 'lucide-react';
import { Dialog as Primitive } from 'radix-ui';
import { lazy, Suspense, useRef, useState, type ReactNode } from 'react';
import { focusContent } from '../shell/content-focus.ts';
import { KeyboardHelp } from '../shell/keyboard-help.tsx';
import { useShortcuts } from '../shell/use-shortcuts.ts';
import { DialogWindow } from '../ui/dialog.tsx';
import { commandKey, isDialogOpen, Key } from '../ui/keys.tsx';
import { PALETTE_INPUT, type PaletteProps } from './palette-parts.ts';

function Unavailable(): ReactNode {
  return (
    <p role="alert" className="p-4 text-muted">
      The search could not be loaded. Check that Bootline is running, and reload this page.
    </p>
  );
}

const Palette = lazy<(props: PaletteProps) => ReactNode>(() =>
  import('./palette.tsx').then(
    ({ Palette }) => ({ default: Palette }),
    () => ({ default: Unavailable }),
  ),
);

/** Opens the palette and the keyboard help, by a press or by their keys. */
export function PaletteButton(): ReactNode {
  const [shown, setShown] = useState<'palette' | 'help'>();
  const [text, setText] = useState('');
  const [entered, setEntered] = useState(false);
  /** Null once something is chosen: the focus then belongs to the new page. */
  const cameFrom = useRef<Element | null>(null);

  const show = (what: 'palette' | 'help'): void => {
    cameFrom.current = document.activeElement;
    setText('');
    setEntered(false);
    setShown(what);
  };
  const close = (): void => setShown(undefined);
  const returnFocus = (event: Event): void => {
    event.preventDefault();
    if (cameFrom.current instanceof HTMLElement && !isDialogOpen()) cameFrom.current.focus();
    else focusContent();
  };
  useShortcuts({
    togglePalette() {
      if (shown === 'palette') close();
      // Leaving the page would throw away a form that is being filled in.
      else if (!isDialogOpen()) show('palette');
    },
    showHelp: () => show('help'),
  });

  // Keeps what is typed while the palette's code is on its way.
  const standIn = (
    <input
      aria-label="Search"
      value={text}
      onChange={({ target }) => setText(target.value)}
      onKeyDown={({ key }) => setEntered(key === 'Enter')}
      className={PALETTE_INPUT}
    />
  );
  return (
    <>
      <Primitive.Root open={shown === 'palette'} onOpenChange={(open) => (open ? show('palette') : close())}>
        <Primitive.Trigger
          aria-keyshortcuts="Control+K Meta+K"
          className="flex h-8 items-center gap-2.5 self-center rounded-md px-2 text-muted hover:bg-fill hover:text-ink lg:mx-2 lg:mb-2 lg:shrink-0 lg:self-stretch lg:border lg:pr-1.5 lg:pl-2.75"
        >
          <Search />
          <span className="flex-1 text-left max-lg:sr-only">Find anything</span>
          <span aria-hidden className="flex max-lg:hidden">
            <Key>{`${commandKey()} K`}</Key>
          </span>
        </Primitive.Trigger>
        <Primitive.Portal>
          <Primitive.Overlay className="fixed inset-0 z-40 animate-appear bg-scrim p-3 sm:pt-[12vh]">
            <Primitive.Content
              aria-describedby={undefined}
              onCloseAutoFocus={returnFocus}
              className="mx-auto max-w-xl overflow-clip rounded-xl border bg-raised shadow-float outline-none"
            >
              <Primitive.Title className="sr-only">Find anything</Primitive.Title>
              <Suspense fallback={standIn}>
                <Palette
                  text={text}
                  onText={setText}
                  entered={entered}
                  onEntered={setEntered}
                  onHelp={() => setShown('help')}
                  onLeave={() => {
                    cameFrom.current = null;
                    close();
                  }}
                />
              </Suspense>
            </Primitive.Content>
          </Primitive.Overlay>
        </Primitive.Portal>
      </Primitive.Root>
      <DialogWindow
        open={shown === 'help'}
        onOpenChange={close}
        onCloseAutoFocus={returnFocus}
        title="Keyboard shortcuts"
        description="Single keys work whenever you are not typing in a field."
      >
        <KeyboardHelp />
      </DialogWindow>
    </>
  );
}
