// What another DHCP server needs in order to send machines here. Each is told apart by its vendor class (option 60).
import type { DhcpSnippet } from '@bootline/contract';
import type { Chain } from '@bootline/policy';
import { firmwareOfArchitecture, loaderFor, START_SCRIPT_PATH } from '@bootline/pxe';

const ARCHITECTURES = [0, 6, 7, 9, 11, 15, 16, 19];

export interface SnippetFacts {
  cidr: string;
  chain: Chain;
  tftpAddress: string;
  /** With no trailing slash. Undefined when HTTP is switched off. */
  httpUrl: string | undefined;
}

interface Row {
  tag: string;
  vendorClass: string;
  file: string;
  http: boolean;
}

interface Plan extends SnippetFacts {
  rows: Row[];
  /** iPXE sends the same vendor class as the firmware, and would load itself for ever if it were not told apart. */
  script: string;
}

export function snippetsFor(facts: SnippetFacts): DhcpSnippet[] {
  const { chain, httpUrl } = facts;
  const rows = ARCHITECTURES.flatMap((code): Row[] => {
    const { firmware, transport } = firmwareOfArchitecture(code);
    const path = loaderFor(firmware, chain)?.first.publicPath;
    const http = transport === 'http';
    if (!path || (http && !httpUrl)) return [];
    const vendorClass = `${http ? 'HTTPClient' : 'PXEClient'}:Arch:${String(code).padStart(5, '0')}`;
    return [{ tag: `bootline-${firmware}-${code}`, vendorClass, http, file: http ? `${httpUrl}/${path}` : path }];
  });
  const plan = { ...facts, rows, script: httpUrl ? `${httpUrl}/${START_SCRIPT_PATH}` : START_SCRIPT_PATH };
  const snippet = (server: DhcpSnippet['server'], title: string, lines: string[]): DhcpSnippet => ({
    server,
    title,
    text: `${lines.join('\n')}\n`,
  });
  return [
    snippet('dnsmasq', 'dnsmasq', dnsmasq(plan)),
    snippet('isc-dhcpd', 'ISC dhcpd', iscDhcpd(plan)),
    snippet('kea', 'Kea', kea(plan)),
    snippet('windows', 'Windows DHCP', windows(plan)),
  ];
}

function dnsmasq({ rows, script, tftpAddress }: Plan): string[] {
  return [
    '# Add to dnsmasq.conf, in place of any dhcp-boot lines.',
    '# Old boot ROMs read the file name only from the fixed header.',
    'dhcp-no-override',
    'dhcp-userclass=set:bootline-ipxe,iPXE',
    `dhcp-boot=tag:bootline-ipxe,${script},,${tftpAddress}`,
    ...rows.flatMap(({ tag, vendorClass, file, http }) => [
      `dhcp-vendorclass=set:${tag},${vendorClass}`,
      `dhcp-boot=tag:!bootline-ipxe,tag:${tag},${file},,${tftpAddress}`,
      ...(http ? [`dhcp-option-force=tag:!bootline-ipxe,tag:${tag},60,HTTPClient`] : []),
    ]),
  ];
}

function iscDhcpd({ cidr, rows, script, tftpAddress }: Plan): string[] {
  return [
    `# Add to dhcpd.conf, inside the subnet block of ${cidr}.`,
    `next-server ${tftpAddress};`,
    'if exists user-class and option user-class = "iPXE" {',
    `  filename "${script}";`,
    ...rows.flatMap(({ vendorClass, file, http }) => [
      `} elsif substring(option vendor-class-identifier, 0, ${vendorClass.length}) = "${vendorClass}" {`,
      ...(http ? ['  option vendor-class-identifier "HTTPClient";'] : []),
      `  filename "${file}";`,
    ]),
    '}',
  ];
}

function kea({ rows, script, tftpAddress }: Plan): string[] {
  const boot = (file: string): object => ({ 'next-server': tftpAddress, 'boot-file-name': file });
  const classes = [
    { name: 'bootline-ipxe', test: "substring(option[77].hex, 0, 4) == 'iPXE'", ...boot(script) },
    ...rows.map(({ tag, vendorClass, file, http }) => ({
      name: tag,
      test: `not member('bootline-ipxe') and substring(option[60].hex, 0, ${vendorClass.length}) == '${vendorClass}'`,
      ...boot(file),
      ...(http && { 'option-data': [{ name: 'vendor-class-identifier', data: 'HTTPClient', 'always-send': true }] }),
    })),
  ];
  return ['// Add to kea-dhcp4.conf, inside "Dhcp4".', `"client-classes": ${JSON.stringify(classes, null, 2)}`];
}

function windows({ cidr, rows, script, tftpAddress }: Plan): string[] {
  const option = (policy: string, code: number, value: string): string =>
    `Set-DhcpServerv4OptionValue -ScopeId $scope -PolicyName '${policy}' -OptionId ${code} -Value '${value}'`;
  const policy = (name: string, condition: string, file: string): string[] => [
    `Add-DhcpServerv4Policy -ScopeId $scope -Name '${name}' -Condition OR ${condition}`,
    option(name, 66, tftpAddress),
    option(name, 67, file),
  ];
  const unlessPresent = '-ErrorAction SilentlyContinue';
  return [
    '# Run in PowerShell on the DHCP server, as an administrator.',
    `$scope = '${cidr.split('/')[0]}'`,
    `Add-DhcpServerv4OptionDefinition -OptionId 60 -Name 'Vendor class' -Type String ${unlessPresent}`,
    `Add-DhcpServerv4Class -Name 'iPXE' -Type User -Data 'iPXE' ${unlessPresent}`,
    ...policy('bootline-ipxe', "-UserClass EQ,'iPXE' -ProcessingOrder 1", script),
    ...rows.flatMap(({ tag, vendorClass, file, http }) => [
      `Add-DhcpServerv4Class -Name '${tag}' -Type Vendor -Data '${vendorClass}' ${unlessPresent}`,
      ...policy(tag, `-VendorClass EQ,'${tag}*'`, file),
      ...(http ? [option(tag, 60, 'HTTPClient')] : []),
    ]),
  ];
}
