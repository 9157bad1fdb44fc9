import { randomUUID } from 'node:crypto';

const UPLOAD_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A version 7 UUID, like every file's id: new bytes are stored under their upload's id, and files sort by id. */
export function newUploadId(): string {
  const time = Date.now().toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}

export function isUploadId(text: string): boolean {
  return UPLOAD_ID.test(text);
}
