/** Option 60 of every reply. A client appends `/<architecture>/<model>`. */
export const VENDOR_CLASS = 'AAPLBSDPC';

/** Option 77 of Bootline's own probe, by which a server tells a test from a real boot. */
export const PROBE_USER_CLASS = 'bootline-probe';

/** Codes inside option 43. */
export const SubOption = {
  MessageType: 1,
  Version: 2,
  ServerIdentifier: 3,
  ServerPriority: 4,
  ReplyPort: 5,
  DefaultImage: 7,
  SelectedImage: 8,
  ImageList: 9,
  NetBoot1Firmware: 10,
  AttributeFilter: 11,
  MaxMessageSize: 12,
  ShadowMountPath: 128,
  ShadowFilePath: 129,
  MachineName: 130,
} as const;

/** Values of sub-option 1. */
export const BsdpMessage = { List: 1, Select: 2, Failed: 3 } as const;

/** Values of sub-option 2. */
export const Version = { V0_0: 0x0000, V1_0: 0x0100, V1_1: 0x0101 } as const;
