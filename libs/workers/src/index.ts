export type { Claim } from './claim.ts';
export { MAX_CLAIMS } from './claims.ts';
export type {
  Link,
  NetBootConfig,
  OutsideConfig,
  Reach,
  SmeeConfig,
  TftpConfig,
  WorkerConfig,
  WorkerName,
} from './config.ts';
export { hashOfSource } from './files/file-supply.ts';
export { startOfBoot } from './boot-id.ts';
export type { LentImage } from './outside/lent-images.ts';
export { GRANT_LIFE_MS } from './files/holder-check.ts';
export { Clock, clock, type Jump, jumpReader, LEAST_JUMP_MS } from './clock.ts';
export { DEFAULT_GRACE_MS, LOOPBACK_SUBNET } from './config.ts';
export { DataPlane, type Memories } from './host/data-plane.ts';
export { Launcher } from './host/launcher.ts';
export { currentLinks, watchLinks } from './host/link-watcher.ts';
export { availableLinks, LOOPBACK } from './host/links.ts';
export { WorkerStartError, type WorkerStatus } from './host/worker-process.ts';
export { plainAddress, ProxyList, type Subnet } from './http/proxy-list.ts';
export { MAX_PATCH_BYTES } from './smee/loaders.ts';
export { modeOf } from './network-mode.ts';
export { MAX_SELECTIONS } from './selections.ts';
export { subnetOf } from './leases/client-settings.ts';
export { OfferListener } from './leases/offer-listener.ts';
export type { ServerKind, ServerSighting } from './leases/other-servers.ts';
export { dhcpEndpoints, type Endpoint, fileEndpoints, syslogEndpoints } from './runtime/endpoints.ts';
export type { Unbound } from './runtime/listeners.ts';
export type { PybootdConfig } from './pybootd/config.ts';
export { Outside } from './outside/outside.ts';
export { StepTeller } from './host/step-teller.ts';
