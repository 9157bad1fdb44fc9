export { replyTo, requestFrom, type ReplyFields } from './build.ts';
export { decodeDhcp, type DecodeFault, type DecodeResult } from './decode.ts';
export { encodeDhcp, encodedLength } from './encode.ts';
export { BROADCAST_ADDRESS, cidrContains, formatIpv4, NO_ADDRESS, parseIpv4 } from './ipv4.ts';
export { parseMac } from './mac.ts';
export { addressOption, MessageType, messageTypeOf, Option, optionAddress, optionData } from './options.ts';
export {
  BROADCAST_FLAG,
  CLIENT_PORT,
  type DhcpOption,
  type DhcpPacket,
  ETHERNET,
  MAX_FILE_BYTES,
  MAX_OPTION_BYTES,
  Op,
  type Rejection,
  SERVER_PORT,
} from './packet.ts';
export type { Reservation, Reservations, Subnet } from './server/allocator.ts';
export { type ClientOptions, encodeSettings, optionFaults, type OptionSettings } from './server/client-options.ts';
export type { Lease, LeaseWrite } from './server/lease.ts';
export { type BootFields, encodeAnswer, type Reply, type ReplySettings } from './server/reply.ts';
export { type DhcpRequest, readDhcpRequest, type RequestReading } from './server/request.ts';
export { type Answer, type Circumstances, DhcpServer, type Silence, type Step } from './server/server.ts';
export { type AddressRange, parseCidr } from './subnet.ts';
export { type Decode6Fault, type Decode6Result, decodeDhcp6, encodeDhcp6 } from './v6/codec.ts';
export { type Dhcp6Packet, MessageType6, Option6, optionData6 } from './v6/packet.ts';
