export { download, type DownloadOptions } from './client/download.ts';
export { type DownloadStream, get, type GetOptions, getStream } from './client/get.ts';
export { put, type PutContent, type PutOptions } from './client/put.ts';
export type { ClientOptions, ClientPacket, ClientStats, Mode, RemoteFile, Target } from './client/types.ts';
export { parseTftpUrl, TFTP_PORT } from './client/url.ts';
export { ErrorCode, TftpError } from './protocol/errors.ts';
export { decodePacket, encodePacket, type Malformed, type Options, type Packet } from './protocol/packet.ts';
export type { BackOff, Timing } from './protocol/retransmit-timer.ts';
export { readableText } from './protocol/text.ts';
export { SilentRefusal } from './server/refusals.ts';
export { PacketCache } from './server/packet-cache.ts';
export { TftpServer } from './server/server.ts';
export type {
  ControlPacket,
  Drop,
  DropReason,
  ListenAddress,
  ListenDescriptor,
  Link,
  LinkOptions,
  ListenOptions,
  PreparedReplies,
  ReadContent,
  ReadRequest,
  ReadSource,
  SizedStream,
  TftpServerOptions,
  Transfer,
  TransferOutcome,
  TransferStats,
  WriteRequest,
} from './server/types.ts';
export { bindSocket, type Endpoint, immediateLookup, type SocketFactory } from './sockets.ts';
export { type AddressGuard, FetchError, guardedLookup, refusalOfAddress } from './relay/address-guard.ts';
export { RelayError } from './relay/errors.ts';
export { HttpRelay } from './relay/relay.ts';
export { basicAuthorization, checkRelayUrl, isRelayUrl, redirectUrl } from './relay/target.ts';
export type { HttpRelayOptions, RelayedFile, RelayRequest } from './relay/types.ts';
export { type Confinement, isInside, openConfined } from './folder/confined-file.ts';
export { TftpFolder } from './folder/folder.ts';
export { fileOf, type OpenFile, openFile, unchanging } from './folder/open-file.ts';
export { DEFAULT_MAX_UPLOAD_BYTES, DEFAULT_UMASK, type FolderOptions, type FolderSettings } from './folder/options.ts';
export { FileRefusal, tftpErrorOf } from './folder/refusal.ts';
export { plainAddress, printable, requestedName, segmentsOf } from './folder/request-path.ts';
export { parseRewriteRules, type RewriteRule } from './folder/rewrite-rules.ts';
