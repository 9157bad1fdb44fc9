/** A machine's Redfish controller, as its row holds it. */
export type StoredBmc = {
  url: string;
  username: string;
  /** SHA-256 of the one certificate to accept, as `AA:BB:…`. */
  fingerprint: string | null;
  sealedPassword: string;
  passwordSetAt: string;
};
