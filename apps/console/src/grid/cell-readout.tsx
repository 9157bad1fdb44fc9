import { useState, useSyncExternalStore, type ReactNode, type SyntheticEvent } from 'react';

/**
 * Says why the cell under the pointer or the focus stands as it does: a phone shows no tooltips.
 * It reads the cell's own attributes, so that moving the pointer does not render thousands of cells again.
 */
export function CellReadout({ idle, children }: { idle: string; children: ReactNode }): ReactNode {
  const [cell, setCell] = useState<HTMLElement | null>(null);
  // An edit changes the reason while the pointer stays where it is.
  const why = useSyncExternalStore(
    (notify) => {
      const observer = new MutationObserver(notify);
      if (cell) observer.observe(cell, { attributeFilter: ['data-why'] });
      return () => observer.disconnect();
    },
    () => cell?.dataset.why,
  );
  const follow = (event: SyntheticEvent): void => setCell((event.target as Element).closest<HTMLElement>('[data-why]'));
  return (
    <div onMouseOver={follow} onFocus={follow} onMouseLeave={() => setCell(null)}>
      {children}
      <p className="sticky bottom-0 z-30 min-h-10 border-t bg-subtle px-4 py-2.5 wrap-anywhere text-muted">
        {cell?.isConnected ? (
          <>
            <span className="font-medium text-ink">{cell.dataset.about}.</span> {why}
          </>
        ) : (
          idle
        )}
      </p>
    </div>
  );
}
