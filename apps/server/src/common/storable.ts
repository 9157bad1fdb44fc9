const UNSTORABLE = /[\0\p{Cs}]/gu;

/** PostgreSQL refuses NUL and half a surrogate pair, which a packet, a plist or a file name can hold. */
export const storableText = (text: string): string => text.replace(UNSTORABLE, '\ufffd');

export const isStorable = (text: string): boolean => text.search(UNSTORABLE) < 0;

export function storableJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'string' ? storableText(item) : item));
}

export function storable<Value>(value: Value): Value {
  return JSON.parse(storableJson(value)) as Value;
}
