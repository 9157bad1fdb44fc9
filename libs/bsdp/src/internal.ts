// For the rest of Bootline. This is not packed, and promises nothing.
export { describeImage } from './client/choose.ts';
export { exchange } from './client/exchange.ts';
export { isOwnAddress, sourceAddressFor } from './client/reply-socket.ts';
export { BsdpMessage, PROBE_USER_CLASS, SubOption, VENDOR_CLASS } from './vocabulary.ts';
