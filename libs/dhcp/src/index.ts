export { decodeDhcp, type DecodeFault, type DecodeResult } from './decode.ts';
export { encodeDhcp, encodedLength } from './encode.ts';
export { BROADCAST_ADDRESS, NO_ADDRESS, cidrContains, formatIpv4, networkOf, parseIpv4 } from './ipv4.ts';
export { parseMac } from './mac.ts';
export { MessageType, Option, addressOption, messageTypeOf, optionData } from './options.ts';
export {
  BROADCAST_FLAG,
  CLIENT_PORT,
  ETHERNET,
  MAX_FILE_BYTES,
  MAX_OPTION_BYTES,
  MAX_PACKET_BYTES,
  Op,
  SERVER_PORT,
  type DhcpOption,
  type DhcpPacket,
  type Rejection,
} from './packet.ts';
export { replyTo, requestFrom, type ReplyFields } from './build.ts';
export * from './v6/index.ts';
