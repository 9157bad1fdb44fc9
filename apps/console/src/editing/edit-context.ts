import type { ChangedResource } from '@bootline/contract/client';
import { createContext, use } from 'react';
import type { Fields } from './merge.ts';

export interface Edit {
  resource: ChangedResource;
  /** The object as the form was opened on it. */
  opened: Fields;
  /** The object as the page last read it. */
  latest: Fields;
  /** What the form held when it was last sent. */
  sent: Fields;
  request<Body extends object>(form: Body): { body: Body; ifMatch?: string };
  /** From now on, saving is measured against `latest`. */
  acceptLatest(): void;
  /** Drops what was typed, and fills the form from `latest`. */
  restart(): void;
}

export const EditContext = createContext<Edit | undefined>(undefined);

const UNCONDITIONAL: Pick<Edit, 'request'> = { request: (body) => ({ body }) };

/** `request` gives the body and the `ifMatch` of a form's PATCH. Outside `editing`, it passes the body on as it is. */
export function useEdit(): Pick<Edit, 'request'> {
  return use(EditContext) ?? UNCONDITIONAL;
}
