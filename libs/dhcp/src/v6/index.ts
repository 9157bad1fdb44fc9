export { decodeDhcp6, encodeDhcp6, type Decode6Fault, type Decode6Result } from './codec.ts';
export { duidOfUuid, isDuid, macInDuid, uuidInDuid } from './duid.ts';
export { formatIpv6, parseIpv6 } from './ipv6.ts';
export {
  DHCP6_CLIENT_PORT,
  DHCP6_SERVER_PORT,
  DHCP6_SERVERS_GROUP,
  MAX_DHCP6_BYTES,
  MAX_DHCP6_OPTIONS,
  MessageType6,
  Option6,
  Status6,
  firstOption6,
  type Dhcp6Message,
} from './message.ts';
export {
  dnsOption6,
  iaNaOption,
  readClasses6,
  readIaNa,
  readVendorClass6,
  statusOption6,
  userClassOption6,
  vendorClassOption6,
  type IaAddress,
  type IaNa,
  type VendorClass6,
} from './options.ts';
