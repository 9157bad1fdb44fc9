// `readBsdpRequest` takes a decoded packet, and a user of this package alone has no other way to one.
export { decodeDhcp, type DhcpPacket } from '@bootline/dhcp';
export { type BootReply, type BootReplyFault, type BootTarget, offerReply, selectReply } from './boot-reply.ts';
export { type BsdpReply, readBsdpReply, type ReplyFault, type ReplyReading } from './client-reply.ts';
export { type BsdpClient, encodeDiscover, encodeList, encodeSelect } from './client-request.ts';
export { chooseImage, chooseServer, type Listing } from './client/choose.ts';
export { BsdpError } from './client/error.ts';
export type { BsdpSessionOptions } from './client/options.ts';
export { BsdpSession } from './client/session.ts';
export { type Destination, replyDestination } from './destination.ts';
export { imageId, type ImageIdParts, ImageKind, type ListedImage, splitImageId } from './image-id.ts';
export { type ImageList, listReply, type ListReply } from './list-reply.ts';
export { type BsdpServer, failedReply } from './reply.ts';
export { type BsdpRequest, readBsdpRequest, type RequestFault, type RequestReading } from './request.ts';
export { httpRootPath, nfsRootPath } from './root-path.ts';
export { Version } from './vocabulary.ts';
