export { offerReply, selectReply, type BootReply, type BootReplyFault, type BootTarget } from './boot-reply.ts';
export { encodeDiscover, encodeList, encodeSelect, type BsdpClient } from './client-request.ts';
export { readBsdpReply, type BsdpReply, type ReplyFault, type ReplyReading } from './client-reply.ts';
export { replyDestination, type Destination } from './destination.ts';
export { glanceAtSender, looksLikeDiscover, looksLikeList } from './glance.ts';
export { ImageKind, imageId, splitImageId, type ImageIdParts, type ListedImage } from './image-id.ts';
export { MAX_NAME_BYTES, listReply, type ImageList, type ListReply } from './list-reply.ts';
export { failedReply, type BsdpServer } from './reply.ts';
export { readBsdpRequest, type BsdpRequest, type RequestFault, type RequestReading } from './request.ts';
export { httpRootPath, nfsRootPath } from './root-path.ts';
export { BsdpMessage, PROBE_USER_CLASS, SubOption, VENDOR_CLASS, Version } from './vocabulary.ts';
export { chooseImage, chooseServer, describeImage, type Listing } from './client/choose.ts';
export { BsdpError } from './client/error.ts';
export { exchange, type Exchange } from './client/exchange.ts';
export type { BsdpSessionOptions } from './client/options.ts';
export { isOwnAddress, sourceAddressFor } from './client/reply-socket.ts';
export { BsdpSession } from './client/session.ts';
// `readBsdpRequest` takes a decoded packet, and a user of this package alone has no other way to one.
export { decodeDhcp, type DhcpPacket } from '@bootline/dhcp';
