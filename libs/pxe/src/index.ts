export { firmwareOfArchitecture, type PxeFirmware } from './firmware.ts';
export { LOADERS, loaderAt, loaderFor, type LoaderSlot } from './loaders.ts';
export { bootFields, proxyReply } from './reply.ts';
export { BOOT_SERVER_PORT, readPxeRequest, type PxeRequest } from './request.ts';
export { cmdlineProblem, kernelArguments } from './scripts/cmdline.ts';
export type { BootSpec, ScriptLoader } from './scripts/dialect.ts';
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
export { foreignScript } from './scripts/foreign.ts';
export { osieScript } from './scripts/osie.ts';
export { PxeSubOption } from './sub-options.ts';
export { inOtherByteOrder, parseUuid, uuidFromSmbios } from './uuid.ts';
export { addressFromMac } from './v6/addresses.ts';
export { pxe6Reply } from './v6/reply.ts';
export { readPxe6Request, type Pxe6Request } from './v6/request.ts';
export { serverDuid } from './v6/server-duid.ts';
