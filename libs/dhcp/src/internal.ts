// For the rest of Bootline. This is not packed, and promises nothing.
export { readOptions } from './decode.ts';
export { isBroadcastOf, networkOf } from './ipv4.ts';
export { formatHardwareAddress } from './mac.ts';
export { Offset } from './packet.ts';
export { isDomainName } from './server/option-values.ts';
export { hostsOf, inRange, maskOfRange } from './subnet.ts';
export { duidOfUuid, isDuid, macInDuid, uuidInDuid } from './v6/duid.ts';
export { formatIpv6, parseIpv6 } from './v6/ipv6.ts';
export {
  dnsOption6,
  type IaAddress,
  type IaNa,
  iaNaOption,
  readClasses6,
  readIaNa,
  readVendorClass6,
  statusOption6,
  userClassOption6,
  vendorClassOption6,
} from './v6/options.ts';
export { DHCP6_SERVER_PORT, DHCP6_SERVERS_GROUP, Status6 } from './v6/packet.ts';
