export const ImageKind = { MacOs9: 0, MacOsX: 1, MacOsXServer: 2, Diagnostics: 3 } as const;

export interface ImageIdParts {
  install: boolean;
  kind: number;
  index: number;
}

export interface ListedImage {
  id: number;
  name: string;
}

/** The unsigned 32 bits by which a Mac knows an image. Throws a RangeError for a part that has no encoding. */
export function imageId({ install, kind, index }: ImageIdParts): number {
  if (!Number.isInteger(kind) || kind < 0 || kind > 127) {
    throw new RangeError(`The image kind is ${kind}; expected 0 to 127`);
  }
  if (!Number.isInteger(index) || index < 1 || index > 0xffff) {
    throw new RangeError(`The image index is ${index}; expected 1 to 65535`);
  }
  return ((Number(install) << 31) | (kind << 24) | index) >>> 0;
}

export function splitImageId(id: number): ImageIdParts {
  return { install: id >>> 31 === 1, kind: (id >>> 24) & 0x7f, index: id & 0xffff };
}
