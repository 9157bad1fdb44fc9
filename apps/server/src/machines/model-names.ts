const NAMES = new Map<string, string>([['imac14,2', 'iMac (27-inch, Late 2013)']]);

/** A Mac's everyday name, by its model identifier. */
export function modelNameOf(model: string | null): string | null {
  return (model && NAMES.get(model.toLowerCase())) || null;
}

/** The identifiers, in lower case, of the Macs whose everyday name holds this text. */
export function modelsNamed(text: string): string[] {
  const wanted = text.toLowerCase();
  return [...NAMES].filter(([, name]) => name.toLowerCase().includes(wanted)).map(([model]) => model);
}
