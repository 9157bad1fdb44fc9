import { isDomainName } from '@bootline/dhcp/internal';
import type { OutsideWord } from '@bootline/policy';
import { type ApiReply, Nonsense, quoted } from '../outside/outside-api.ts';

const MAX_NAME_LENGTH = 255;

/** The status is the answer. A yes may add the lines `Client: HOST NAME` and `File: NAME`. */
export function readAccessReply(service: string, { status, text }: ApiReply): OutsideWord {
  if (status === 401 || status === 403 || status === 404)
    return { service, kind: 'refused', why: `answered ${status}` };
  if (status >= 300) throw new Nonsense(`its status is ${status}, where 200 allows and 401 refuses`);
  const told: OutsideWord['told'] = {};
  for (const line of text.split('\n')) {
    const [key = '', value, extra] = line.split(':').map((part) => part.trim());
    if (!value || extra !== undefined) continue;
    if (key.toLowerCase() === 'client') {
      if (!isDomainName(value)) throw new Nonsense(`its Client, ${quoted(value)}, is no host name`);
      told.hostName = value;
    } else if (key.toLowerCase() === 'file') {
      if (value.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(value))
        throw new Nonsense(`its File, ${quoted(value)}, is no file name`);
      told.file = value;
    }
  }
  return { service, kind: 'nothing', why: 'allows it, but [bootfile] has no file for its architecture', told };
}
