import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ProbeFailure } from '../steps.ts';
import { Interpreter, type Machine } from './interpreter.ts';
import { IpxeSettings } from './ipxe-settings.ts';

const settings = () => new IpxeSettings({ mac: '02:00:00:00:00:0a', product: 'Box 9/é', key: 'product' });

/** What the script said and fetched, and whether it succeeded. */
async function run(script: string) {
  const seen: string[] = [];
  const machine: Machine = {
    say: (text) => void seen.push(text),
    choose: (items, defaultKey) => (seen.push(items.map(({ title }) => title).join('|')), defaultKey),
    load: async (role, url, args) => seen.push([role, url, ...args].join(' ')) > 0,
    chain: async () => false,
    setArguments: (args) => void seen.push(args.join(' ')),
    forgetImages: () => void seen.push('freed'),
    boot: () => void seen.push('boot'),
    unknownCommand(name) {
      throw new ProbeFailure(name, '');
    },
  };
  const succeeded = await new Interpreter(machine, settings(), new URL('http://server/a/script')).run(script);
  return [...seen, succeeded];
}

describe('settings', () => {
  it.each([
    ['${netX/mac:hexhyp}', '02-00-00-00-00-0a'],
    ['${net0/mac}', '02:00:00:00:00:0a'],
    ['${product:uristring}', 'Box%209%2F%C3%A9'],
    ['${smbios/product:hexraw}', '426f7820392fc3a9'],
    ['${${key}}', 'Box 9/é'],
    ['a${}${unset:hexraw}b', 'ab'],
    ['}${open', '}${open'],
  ])('%s is %s', (word, expected) => expect(settings().expand(word)).toBe(expected));

  it('stops a value that holds itself', () => {
    expect(() => new IpxeSettings({ a: '${a}${a}' }).expand('${a}')).toThrow('without end');
  });
});

describe('scripts', () => {
  it.each([
    ['isset ${unset} && echo yes || echo no ; echo always', ['no', 'always', true]],
    ['isset ${unset}\necho unreached', [false]],
    ['isset ${unset} ||\necho reached', ['reached', true]],
    ['echo one \\\r\n two # three', ['one two', true]],
    ['echo ${}|| ${}#', ['|| #', true]],
    [':top\ninc n\necho ${n}\niseq ${n} 2 || goto top\nexit 1\necho unreached', ['1', '2', false]],
    ['goto nowhere || echo missing', ['missing', true]],
    ['set name:uristring a%20b\necho ${name}', ['a b', true]],
    [
      'kernel --name k ../vmlinuz quiet -- x\ninitrd -n i rd',
      ['kernel http://server/vmlinuz quiet -- x', 'initrd http://server/a/rd', true],
    ],
    [
      'menu M\nitem --gap Head\nitem a One 1\nitem --key b b Two\nchoose --default=b -t 5 c\necho ${c}',
      ['One 1|Two', 'b', true],
    ],
  ])('%j', async (script, expected) => expect(await run(script)).toEqual(expected));

  it('stops a loop', () => expect(run(':again\ngoto again')).rejects.toThrow('runs in a loop'));

  it('ends any script with a result or a reason', async () => {
    const known = [
      'set',
      'inc',
      'goto',
      ':a',
      'a',
      '${a}',
      '${',
      '}',
      '||',
      '&&',
      ';',
      '\n',
      'kernel',
      'item',
      'choose',
      '--name',
      'boot',
    ];
    const scripts = fc.array(
      fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...known) }, fc.string({ unit: 'binary' })),
    );
    const property = fc.asyncProperty(scripts, (words) =>
      run(words.join(' ')).then(
        (seen) => typeof seen.at(-1) === 'boolean',
        (error) => error instanceof ProbeFailure,
      ),
    );
    await fc.assert(property, { seed: 7, numRuns: 300 });
  });
});
