// The order matters: Edge also says Chrome, Chrome also says Safari, and Android also says Linux.
const BROWSERS = { Edge: /Edg\w*\//, Firefox: /Firefox\/|FxiOS\//, Chrome: /Chrome\/|CriOS\//, Safari: /Safari\// };
const SYSTEMS = {
  iOS: /iPhone|iPad/,
  Android: /Android/,
  ChromeOS: /CrOS/,
  macOS: /Macintosh/,
  Windows: /Windows/,
  Linux: /Linux/,
};

/** Enough for someone to recognise their own sign-ins. */
export function browserName(userAgent: string | null): string {
  if (!userAgent) return 'An unnamed program';
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (names) => Object.entries(names).find(([, sign]) => sign.test(userAgent))?.[0],
  );
  if (!browser) return userAgent;
  return system ? `${browser} on ${system}` : browser;
}
