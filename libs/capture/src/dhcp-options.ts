import { splitImageId } from '@bootline/bsdp';
import { BsdpMessage, SubOption } from '@bootline/bsdp/internal';
import { MessageType, Option } from '@bootline/dhcp';
import { PxeSubOption, uuidFromSmbios } from '@bootline/pxe';
import {
  addresses,
  architectures,
  hex,
  hexNumber,
  listOf,
  nameIn,
  number,
  type OptionTable,
  type Reader,
  requested,
  seconds,
  size,
  text,
  textOrHex,
} from './values.ts';

export const IPXE_OPTION = 175;

const dotted: Reader = (data) => data.join('.');
const undi: Reader = (data) => (data.length === 3 && data[0] === 1 ? `UNDI ${data[1]}.${data[2]}` : undefined);
const uuid: Reader = (data) => (data.length === 17 ? uuidFromSmbios(data.subarray(1)) : undefined);
const prompt: Reader = (data) => (data.length > 0 ? `"${text(data.subarray(1))}" for ${data[0]} s` : undefined);
const flag = number(1, (value) => (value ? 'yes' : 'no'));

export const DHCP_OPTIONS: OptionTable = {
  [Option.SubnetMask]: ['Subnet mask', addresses],
  2: ['Time offset', number(4, (value) => `${value | 0} s`)],
  [Option.Router]: ['Router', addresses],
  4: ['Time servers', addresses],
  5: ['Name servers', addresses],
  [Option.DomainNameServer]: ['DNS servers', addresses],
  7: ['Log servers', addresses],
  [Option.HostName]: ['Host name', text],
  13: ['Boot file size', number(2, (blocks) => `${blocks * 512} bytes`)],
  [Option.DomainName]: ['Domain name', text],
  [Option.RootPath]: ['Root path', text],
  18: ['Extensions path', text],
  [Option.InterfaceMtu]: ['MTU', size],
  [Option.BroadcastAddress]: ['Broadcast address', addresses],
  [Option.NtpServers]: ['NTP servers', addresses],
  [Option.VendorSpecific]: ['Vendor options', textOrHex],
  [Option.RequestedAddress]: ['Requested address', addresses],
  [Option.LeaseTime]: ['Lease time', seconds],
  [Option.MessageType]: ['Message type', number(1, (type) => nameIn(MessageType, type))],
  [Option.ServerIdentifier]: ['Server identifier', addresses],
  [Option.ParameterRequestList]: ['Requested options', requested(() => DHCP_OPTIONS, 1)],
  [Option.Message]: ['Message', text],
  [Option.MaxMessageSize]: ['Largest message', size],
  [Option.RenewalTime]: ['Renewal time', seconds],
  [Option.RebindingTime]: ['Rebinding time', seconds],
  [Option.VendorClass]: ['Vendor class', text],
  [Option.ClientIdentifier]: ['Client identifier', hex],
  [Option.TftpServerName]: ['TFTP server name', text],
  [Option.BootFileName]: ['Boot file name', text],
  [Option.UserClass]: ['User class', text],
  81: ['Client domain name', hex],
  [Option.RelayAgentInformation]: ['Relay information', hex],
  [Option.ClientArchitecture]: ['Architecture', architectures],
  [Option.ClientNetworkInterface]: ['Network interface', undi],
  [Option.ClientUuid]: ['Machine UUID', uuid],
  [Option.DomainSearch]: ['Domain search list', hex],
  121: ['Static routes', hex],
  150: ['TFTP servers', addresses],
  [IPXE_OPTION]: ['iPXE options', hex],
};

function imageName(id: number): string {
  const { index, install } = splitImageId(id);
  return `index ${index}${install ? ' (installer)' : ''}`;
}

/** Entries of a number, a length and a name, as in BSDP's image list and PXE's menu. */
const namedEntries =
  (numberLength: number, show: (value: number) => string): Reader =>
  (data) => {
    const entries: string[] = [];
    for (let at = 0; at < data.length;) {
      const start = at + numberLength + 1;
      const end = start + (data[start - 1] ?? 0);
      if (end > data.length) return undefined;
      entries.push(`"${text(data.subarray(start, end))}" ${show(data.readUIntBE(at, numberLength))}`);
      at = end;
    }
    return entries.join(', ');
  };

export const BSDP_OPTIONS: OptionTable = {
  [SubOption.MessageType]: ['BSDP message', number(1, (type) => nameIn(BsdpMessage, type))],
  [SubOption.Version]: ['Version', dotted],
  [SubOption.ServerIdentifier]: ['Chosen server', addresses],
  [SubOption.ServerPriority]: ['Server priority', number(2)],
  [SubOption.ReplyPort]: ['Reply port', number(2)],
  [SubOption.DefaultImage]: ['Default image', number(4, imageName)],
  [SubOption.SelectedImage]: ['Selected image', number(4, imageName)],
  [SubOption.ImageList]: ['Images', namedEntries(4, imageName)],
  [SubOption.NetBoot1Firmware]: ['NetBoot 1.0 firmware', hex],
  [SubOption.AttributeFilter]: [
    'Attribute filter',
    listOf(
      2,
      number(2, (value) => hexNumber(value, 4)),
    ),
  ],
  [SubOption.MaxMessageSize]: ['Largest message', size],
  [SubOption.ShadowMountPath]: ['Shadow share', text],
  [SubOption.ShadowFilePath]: ['Shadow file', text],
  [SubOption.MachineName]: ['Machine name', text],
};

const DISCOVERY_BITS = ['no broadcast', 'no multicast', 'listed servers only', 'load the boot file at once'];

export const PXE_OPTIONS: OptionTable = {
  [PxeSubOption.DiscoveryControl]: [
    'Discovery control',
    number(1, (bits) => DISCOVERY_BITS.filter((_, bit) => bits & (1 << bit)).join(', ') || `${bits}`),
  ],
  8: ['Boot servers', hex],
  [PxeSubOption.BootMenu]: ['Boot menu', namedEntries(2, (type) => `type ${type}`)],
  [PxeSubOption.MenuPrompt]: ['Menu prompt', prompt],
  [PxeSubOption.BootItem]: ['Boot item', number(4, (item) => `type ${item >>> 16}, layer ${item & 0xffff}`)],
};

export const IPXE_OPTIONS: OptionTable = {
  16: ['PXE extensions', flag],
  17: ['iSCSI', flag],
  18: ['AoE', flag],
  19: ['HTTP', flag],
  20: ['HTTPS', flag],
  21: ['TFTP', flag],
  22: ['FTP', flag],
  23: ['DNS', flag],
  24: ['bzImage', flag],
  25: ['Multiboot', flag],
  33: ['PXE images', flag],
  34: ['ELF images', flag],
  36: ['EFI images', flag],
  39: ['Menus', flag],
  41: ['NFS', flag],
  176: ['Skip proxy DHCP', flag],
  177: ['Network card', hex],
  235: ['iPXE version', dotted],
};

export const RELAY_OPTIONS: OptionTable = {
  1: ['Circuit', textOrHex],
  2: ['Remote identifier', textOrHex],
  5: ['Link selection', addresses],
};
