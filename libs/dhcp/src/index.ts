export { decodeDhcp, type DecodeFault, type DecodeResult } from './decode.ts';
export { encodeDhcp, encodedLength } from './encode.ts';
export {
  BROADCAST_ADDRESS,
  NO_ADDRESS,
  cidrContains,
  isBroadcastOf,
  formatIpv4,
  networkOf,
  parseIpv4,
} from './ipv4.ts';
export { formatHardwareAddress, parseMac } from './mac.ts';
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
export { hostsOf, inRange, maskOfRange, parseCidr, type AddressRange } from './subnet.ts';
export type { Reservation, Reservations, Subnet } from './server/allocator.ts';
export { readClientMessage, type ClientMessage } from './server/client-message.ts';
export { encodeSettings, optionFaults, type ClientOptions, type OptionSettings } from './server/client-options.ts';
export { isInForce, type Lease, type LeaseWrite } from './server/lease.ts';
export { isDomainName } from './server/option-values.ts';
export { encodeAnswer, type BootFields, type Reply } from './server/reply.ts';
export { DhcpServer, type Answer, type Silence, type Step } from './server/server.ts';
