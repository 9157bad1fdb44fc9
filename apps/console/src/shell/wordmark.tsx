import type { ReactNode } from 'react';

/** The mark is a line that climbs in steps, as a boot does. `app/icon.svg` is the same drawing. */
export function Wordmark(): ReactNode {
  return (
    <span className="flex items-center gap-2 text-lg font-semibold tracking-tight">
      <svg viewBox="0 0 24 24" aria-hidden className="size-6">
        <rect width="24" height="24" rx="6" className="fill-accent-solid" />
        <path
          d="M5 16.5h4.5v-4.5h4.5v-4.5h5"
          strokeWidth="2.2"
          strokeLinecap="round"
          strokeLinejoin="round"
          className="fill-none stroke-on-solid"
        />
      </svg>
      Bootline
    </span>
  );
}
