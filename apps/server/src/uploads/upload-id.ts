import { v7 as timeOrderedId } from 'uuid';

const UPLOAD_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A version 7 UUID, like every file's id: new bytes are stored under their upload's id, and files sort by id. */
export const newUploadId = (): string => timeOrderedId();

export function isUploadId(text: string): boolean {
  return UPLOAD_ID.test(text);
}
