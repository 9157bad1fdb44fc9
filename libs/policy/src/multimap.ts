export function addTo<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

export function removeFrom<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const rest = map.get(key)?.filter((other) => other !== value) ?? [];
  if (rest.length > 0) map.set(key, rest);
  else map.delete(key);
}
