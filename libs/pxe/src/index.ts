export { firmwareOfArchitecture, type FirmwareKind, type PxeFirmware } from './firmware.ts';
export { LOADERS, loaderAt, loaderFor, type LoaderChain, type LoaderSlot } from './loaders.ts';
export { bootFields, proxyReply, type BootAnswer, type BootFields, type ProxyReply } from './reply.ts';
export { BOOT_SERVER_PORT, readPxeRequest, type PxeRequest } from './request.ts';
export { cmdlineProblem, kernelArguments } from './scripts/cmdline.ts';
export type { BootOptions, BootSpec, MenuOptions, ScriptLoader, StartOptions } from './scripts/dialect.ts';
export {
  PLATFORMS,
  START_SCRIPT_PATH,
  readScriptRequest,
  startScriptPath,
  tidyFact,
  type LoaderFacts,
  type ScriptRequest,
} from './scripts/paths.ts';
export { type PlainBoot, readPlainScript } from './scripts/plain-script.ts';
export { bootScript, diskScript, menuScript, startScript } from './scripts/scripts.ts';
export { type ForeignBoot, foreignScript } from './scripts/foreign.ts';
export { osieScript } from './scripts/osie.ts';
export { PxeSubOption } from './sub-options.ts';
export { inOtherByteOrder, parseUuid, uuidFromSmbios } from './uuid.ts';
export * from './v6/index.ts';
