// What the palette shares with its button, which must not import the palette's own code.

export const PALETTE_INPUT =
  'h-12 w-full bg-transparent pr-4 pl-11 text-lg outline-none placeholder:text-faint sm:text-base';

export interface PaletteProps {
  text: string;
  onText: (text: string) => void;
  /** Enter was pressed before there was anything to choose, as a barcode reader does. */
  entered: boolean;
  onEntered: (entered: boolean) => void;
  onHelp: () => void;
  onLeave: () => void;
}
