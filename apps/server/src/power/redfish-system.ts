// The parts of DMTF's ServiceRoot, ComputerSystemCollection, ComputerSystem and ActionInfo schemas that power needs.
import type { PowerRequest, PowerState } from '@bootline/contract';
import { z } from 'zod';
import type { RedfishHttp } from './redfish-http.ts';

export type ResetAction = Exclude<PowerRequest['action'], 'wake' | 'none'>;
export type NextBoot = NonNullable<PowerRequest['nextBoot']>;

const PRECONDITION_FAILED = 412;
const BOOT_SOURCES: Record<NextBoot, string> = { network: 'Pxe', disk: 'Hd' };
/** Best first. The power button is safe here only because the state is read before it is pushed. */
const RESET_TYPES: Record<ResetAction, string[]> = {
  on: ['On', 'ForceOn', 'PushPowerButton'],
  restart: ['ForceRestart', 'PowerCycle', 'GracefulRestart'],
  shutdown: ['GracefulShutdown', 'PushPowerButton'],
  off: ['ForceOff'],
};

const Link = z.object({ '@odata.id': z.string() });
const Values = z.array(z.string()).nullish();
const Resource = z.object({
  '@odata.type': z.string().nullish(),
  '@odata.etag': z.string().nullish(),
  Systems: Link.optional(),
  Members: z.array(Link).optional(),
  PowerState: z.string().nullish(),
  Boot: z
    .object({
      BootSourceOverrideEnabled: z.string().nullish(),
      BootSourceOverrideTarget: z.string().nullish(),
      'BootSourceOverrideTarget@Redfish.AllowableValues': Values,
    })
    .nullish(),
  Actions: z
    .object({
      '#ComputerSystem.Reset': z
        .object({
          target: z.string(),
          'ResetType@Redfish.AllowableValues': Values,
          '@Redfish.ActionInfo': z.string().nullish(),
        })
        .optional(),
    })
    .nullish(),
  Parameters: z.array(z.object({ Name: z.string(), AllowableValues: Values })).optional(),
});
type Resource = z.infer<typeof Resource> & { link: string; etag: string | undefined };

export interface Reset {
  target: string;
  type: string;
}

/** One computer, as its controller described it a moment ago. */
export class RedfishSystem {
  constructor(
    private readonly http: RedfishHttp,
    private readonly resource: Resource,
  ) {}

  static async find(http: RedfishHttp): Promise<RedfishSystem> {
    const { pathname } = http.base;
    let resource = await read(http, /^\/(redfish(\/v1)?\/?)?$/.test(pathname) ? '/redfish/v1/' : pathname);
    if (resource.Systems) resource = await read(http, resource.Systems['@odata.id']);
    if (resource.Members) resource = await read(http, onlyMember(http, resource.Members));
    if (resource['@odata.type']?.startsWith('#ComputerSystem.')) return new RedfishSystem(http, resource);
    throw http.fault(`has no computer system at ${http.quote(resource.link)}. Give /redfish/v1, or one system's URL.`);
  }

  get state(): PowerState {
    const { PowerState: power, Boot: boot } = this.resource;
    if (!power) throw this.http.fault('does not know whether the machine is on. Try again in a minute.');
    const overridden = (boot?.BootSourceOverrideEnabled ?? 'Disabled') !== 'Disabled';
    const source = (overridden && boot?.BootSourceOverrideTarget) || 'None';
    return {
      state: power === 'Off' ? 'off' : power === 'On' || power === 'Paused' ? 'on' : 'changing',
      nextBoot: source === 'None' ? null : (Object.entries(BOOT_SOURCES).find(([, s]) => s === source)?.[0] ?? source),
    };
  }

  /** Undefined if the machine is already as asked. Controllers refuse to restart one that is off, so that is switched on. */
  async planReset(action: ResetAction): Promise<Reset | undefined> {
    const power = this.resource.PowerState;
    if (action === 'on' && (power === 'On' || power === 'PoweringOn')) return undefined;
    if ((action === 'off' || action === 'shutdown') && power === 'Off') return undefined;

    const reset = this.resource.Actions?.['#ComputerSystem.Reset'];
    if (!reset) throw this.http.fault('offers no reset action for this system. Check its licence and its firmware.');
    const info = reset['@Redfish.ActionInfo'];
    let allowed = reset['ResetType@Redfish.AllowableValues'];
    if (!allowed && info) {
      allowed = (await read(this.http, info)).Parameters?.find(({ Name }) => Name === 'ResetType')?.AllowableValues;
    }
    const settled = power === 'On' || power === 'Off';
    const wanted = RESET_TYPES[action === 'restart' && power === 'Off' ? 'on' : action].filter(
      (type) => settled || type !== 'PushPowerButton',
    );
    const type = wanted.find((candidate) => allowed?.includes(candidate) ?? true);
    if (type) return { target: reset.target, type };
    throw this.http.fault(
      `allows only ${this.http.quote(allowed?.join(', ') ?? '')}, and "${action}" needs ${wanted.join(' or ')}. Choose another action.`,
    );
  }

  async reset({ target, type }: Reset): Promise<void> {
    await this.http.send('POST', target, { body: { ResetType: type } });
  }

  async bootOnceFrom(next: NextBoot): Promise<void> {
    const { link, etag, Boot: boot } = this.resource;
    const source = BOOT_SOURCES[next];
    const allowed = boot?.['BootSourceOverrideTarget@Redfish.AllowableValues'];
    if (!boot || allowed?.includes(source) === false) {
      throw this.http.fault(`does not offer ${source} as the next boot. Set the boot order in the machine's firmware.`);
    }
    const body = { Boot: { BootSourceOverrideEnabled: 'Once', BootSourceOverrideTarget: source } };
    const { status } = await this.http.send('PATCH', link, { body, ifMatch: etag, tolerate: PRECONDITION_FAILED });
    if (status !== PRECONDITION_FAILED) return;
    // A running machine changes its own resource, and with it the ETag.
    await this.http.send('PATCH', link, { body, ifMatch: (await read(this.http, link)).etag });
  }
}

async function read(http: RedfishHttp, link: string): Promise<Resource> {
  const { json, etag } = await http.send('GET', link);
  const { data } = Resource.safeParse(json);
  if (data) return { ...data, link, etag: etag ?? data['@odata.etag'] ?? undefined };
  throw http.fault(`answered at ${http.quote(link)} with something that is not Redfish. Check the URL.`);
}

function onlyMember(http: RedfishHttp, members: z.infer<typeof Link>[]): string {
  const links = members.map((member) => member['@odata.id']);
  const [first] = links;
  if (first === undefined) throw http.fault('lists no computer system. Check that this user may see the machine.');
  if (links.length === 1) return first;
  throw http.fault(
    `has ${links.length} systems: ${http.quote(links.join(', '))}. End the URL with this machine's path.`,
  );
}
