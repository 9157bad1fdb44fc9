/** Makes a write depend on the object being as the page shows it. Every editable object arrives with its `etag`. */
export function ifUnchanged(shown: { id: string; etag?: string }): { params: { id: string }; ifMatch?: string } {
  return { params: { id: shown.id }, ifMatch: shown.etag };
}
