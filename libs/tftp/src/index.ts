export { type DownloadStream, get, type GetOptions, getStream } from './client/get.ts';
export { put, type PutContent, type PutOptions } from './client/put.ts';
export type { ClientOptions, ClientPacket, ClientStats, Mode, RemoteFile, Target } from './client/types.ts';
export { parseTftpUrl } from './client/url.ts';
export { TftpFolder } from './folder/folder.ts';
export type { FolderOptions } from './folder/options.ts';
export { parseRewriteRules, type RewriteRule } from './folder/rewrite-rules.ts';
export { ErrorCode, TftpError } from './protocol/errors.ts';
export { decodePacket, encodePacket, type Malformed, type Options, type Packet } from './protocol/packet.ts';
export type { BackOff, Timing } from './protocol/retransmit-timer.ts';
export type { AddressGuard } from './relay/address-guard.ts';
export { RelayError } from './relay/errors.ts';
export { HttpRelay } from './relay/relay.ts';
export type { HttpRelayOptions, RelayedFile, RelayRequest } from './relay/types.ts';
export { PacketCache } from './server/packet-cache.ts';
export { SilentRefusal } from './server/refusals.ts';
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
export type { Endpoint, SocketFactory } from './sockets.ts';
