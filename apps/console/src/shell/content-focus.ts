import { usePathname } from 'next/navigation';
import { useEffect, useRef } from 'react';
import { isDialogOpen } from '../ui/keys.tsx';

export const CONTENT_ID = 'content';

/** The next Tab then goes to the page's first control, unless the page has already placed the focus. */
export function focusContent(): void {
  const content = document.getElementById(CONTENT_ID);
  if (!isDialogOpen() && !content?.contains(document.activeElement)) content?.focus({ preventScroll: true });
}

export function useFocusOnNewPage(): void {
  const path = usePathname();
  const shown = useRef(path);
  useEffect(() => {
    if (shown.current !== path) focusContent();
    shown.current = path;
  }, [path]);
}
