const UNSTORABLE = /[\0\p{Cs}]/gu;

/** JSON that PostgreSQL accepts: it refuses NUL and half a surrogate pair, which a packet or a plist can hold. */
export function storableJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) =>
    typeof item === 'string' ? item.replace(UNSTORABLE, '\ufffd') : item,
  );
}

export function storable<Value>(value: Value): Value {
  return JSON.parse(storableJson(value)) as Value;
}
