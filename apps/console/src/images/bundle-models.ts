/** The chosen models or globs that cover nothing in the bundle's own list, so that a rule would not help them. */
export function excludedByBundle(chosen: readonly string[], bundleModels: readonly string[]): string[] {
  if (bundleModels.length === 0) return [];
  return chosen.filter((glob) => {
    const pattern = globPattern(glob);
    return !bundleModels.some((model) => pattern.test(model));
  });
}

function globPattern(glob: string): RegExp {
  const literal = glob.replace(/[.+^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${literal.replaceAll('?', '.').replace(/\*+/g, '.*')}$`, 'i');
}
