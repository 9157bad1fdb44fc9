/** Thrown by a handler to refuse without an error packet, so that another server on the network can answer. */
export class SilentRefusal extends Error {
  override readonly name = 'SilentRefusal';
}
