// Finds what a person named. It never guesses, and never matches part of a name: the wrong machine would be wiped.
import {
  ApiError,
  type Client,
  type Entitlement,
  type Image,
  type Machine,
  type Tagged,
} from '@bootline/contract/client';
import { parseMac } from '@bootline/dhcp';
import { Failure, UsageError } from '../errors.ts';
import { everyPage } from './pages.ts';
import { type Cell, tableLines } from './table.ts';

const MOST_CANDIDATES = 20;
const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export interface Named {
  id: string;
  name: string | null;
}

const folded = (text: string): string => text.trim().normalize().toLowerCase();
const isNamed = (text: string, { name }: Named): boolean => name !== null && folded(name) === folded(text);

function theOne<Item extends Named>(noun: string, text: string, fitting: Item[], row: (item: Item) => Cell[]): Item {
  const candidates = [...new Map(fitting.map((item) => [item.id, item])).values()];
  const [first] = candidates;
  if (!first) throw new Failure(`No ${noun} is known as "${text}". Give its whole name, or its id.`);
  if (candidates.length === 1) return first;
  const rows = candidates.slice(0, MOST_CANDIDATES).map((item) => [item.id, item.name, ...row(item)]);
  throw new Failure(`"${text}" fits ${candidates.length} ${noun}s. Give the id of the one that you mean:`, {
    details: tableLines(rows),
  });
}

export function pick<Item extends Named>(
  noun: string,
  items: Item[],
  text: string,
  row: (item: Item) => Cell[] = () => [],
): Item {
  const byId = items.find(({ id }) => id === folded(text));
  const named = items.filter((item) => isNamed(text, item));
  return byId ?? theOne(noun, text, named, row);
}

export const allImages = (api: Client): Promise<Image[]> => everyPage((query) => api('GET /images', { query }));
export const allNetworks = (api: Client): Promise<Named[]> => everyPage((query) => api('GET /networks', { query }));
const allEntitlements = (api: Client): Promise<Tagged<Entitlement>[]> =>
  everyPage((query) => api('GET /entitlements', { query }));

export const pickImage = (images: Image[], text: string): Image =>
  pick('image', images, text, ({ kind, library }) => [kind, library?.path]);

export const findImage = async (api: Client, text: string): Promise<Image> => pickImage(await allImages(api), text);

export const findNetwork = async (api: Client, text: string): Promise<Named> =>
  pick('network', await allNetworks(api), text);

export const findEntitlement = async (api: Client, text: string): Promise<Tagged<Entitlement>> =>
  pick('entitlement', await allEntitlements(api), text, ({ effect }) => [effect]);

/** More than one is refused. */
export async function machineIfKnown(api: Client, text: string): Promise<Machine | undefined> {
  if (!text.trim()) throw new UsageError('The machine is empty. Give its name, MAC address or id.');
  if (ID.test(text.trim())) {
    const byId = await api('GET /machines/:id', { params: { id: folded(text) } }).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.status === 404)) throw error;
    });
    if (byId) return byId;
  }
  const search = (filter: { q: string } | { mac: string }): Promise<Machine[]> =>
    everyPage((page) => api('GET /machines', { query: { ...filter, ...page } }));
  const mac = parseMac(text);
  const [mentioning, owning] = await Promise.all([search({ q: text }), mac ? search({ mac }) : []]);
  const fitting = [...owning, ...mentioning.filter((machine) => isNamed(text, machine))];
  if (fitting.length === 0) return undefined;
  return theOne('machine', text, fitting, ({ macs, model, serial }) => [macs.join(','), model, serial]);
}

export const unknownMachine = (text: string): Failure =>
  new Failure(
    `No machine is known as "${text}". Give its whole name, a MAC address or its id; see "bootline machines".`,
  );

export async function findMachine(api: Client, text: string): Promise<Machine> {
  const machine = await machineIfKnown(api, text);
  if (!machine) throw unknownMachine(text);
  return machine;
}

export const machineLabel = ({ name, macs }: Pick<Machine, 'name' | 'macs'>): string =>
  name ? `${name} (${macs.join(', ')})` : macs.join(', ');

export function namesOf(items: Named[]): (id: string | null) => string | null {
  const names = new Map(items.map(({ id, name }) => [id, name]));
  return (id) => id && (names.get(id) ?? id);
}
