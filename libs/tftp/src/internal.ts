// For the rest of Bootline. This is not packed, and promises nothing.
export { TFTP_PORT } from './client/url.ts';
export { isInside, openConfined } from './folder/confined-file.ts';
export { fileOf, type OpenFile, openFile, unchanging } from './folder/open-file.ts';
export type { FolderSettings } from './folder/options.ts';
export { FileRefusal, tftpErrorOf } from './folder/refusal.ts';
export { printable, requestedName, segmentsOf } from './folder/request-path.ts';
export { readableText } from './protocol/text.ts';
export { FetchError, guardedLookup, refusalOfAddress } from './relay/address-guard.ts';
export { basicAuthorization, isRelayUrl, redirectUrl } from './relay/target.ts';
export { bindSocket } from './sockets.ts';
