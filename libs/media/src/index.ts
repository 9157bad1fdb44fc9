export { InspectError, inspectNbi, type LibraryVerdict, type NbiVerdict } from './inspect.ts';
export { findClashes } from './library/clashes.ts';
export { scanLibrary, type FoundBundle, type LibraryScan } from './library/scan-library.ts';
export { LIMITS, type Limits } from './limits.ts';
export { readNbiBundle } from './nbi/read-bundle.ts';
export type { NbiBundle, NbiInfo, NbiRoot, NbiType, ReadOptions } from './nbi/types.ts';
export { isUsable, type Problem } from './problem.ts';
