const view = (section: string, id: string): string => `/${section}/view?id=${encodeURIComponent(id)}`;

export const bootPath = (id: string): string => view('boots', id);
export const machinePath = (id: string): string => view('machines', id);
export const imagePath = (id: string): string => view('images', id);
/** An image that an outside API named is stored nowhere, and so has no page. */
export const hasImagePage = (id: string): boolean => !id.startsWith('outside-');
export const imageEditorPath = (id: string): string => `/images/edit?id=${encodeURIComponent(id)}`;
export const networkPath = (id: string): string => view('networks', id);
export const userPath = (id: string): string => view('team', id);
export const GUIDE_PATH = '/start';
export const RULES_PATH = '/entitlements/rules';
export const ruleEditorPath = (id: string): string => `${RULES_PATH}?dialog=edit-${encodeURIComponent(id)}`;

export function signInPath(returnTo: string): string {
  return returnTo === '/' ? '/sign-in' : `/sign-in?next=${encodeURIComponent(returnTo)}`;
}

/** Where to go after signing in. Anyone can write a link to the sign-in page, so only our own pages are followed. */
export function returnPath(asked: string | null, origin: string): string {
  if (!asked?.startsWith('/') || !URL.canParse(asked, origin)) return '/';
  const url = new URL(asked, origin);
  // "/.//host" stays on this origin, but its tidied path "//host" would not.
  return url.origin === origin && !url.pathname.startsWith('//') ? url.pathname + url.search : '/';
}
