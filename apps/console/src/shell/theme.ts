export type Theme = 'system' | 'light' | 'dark';

const KEY = 'bootline-theme';

/** Runs in the page's head, before the first paint, so that the wrong theme never flashes. */
export const APPLY_STORED_THEME = `try{document.documentElement.dataset.theme=localStorage.getItem('${KEY}')||'system'}catch{}`;

export function currentTheme(): Theme {
  const { theme } = document.documentElement.dataset;
  return theme === 'light' || theme === 'dark' ? theme : 'system';
}

export function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  try {
    localStorage.setItem(KEY, theme);
  } catch {
    // With storage turned off, the choice lasts until the page is reloaded.
  }
}
