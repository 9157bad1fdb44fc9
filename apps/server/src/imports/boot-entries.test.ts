import { Liquid } from 'liquidjs';
import { expect, it } from 'vitest';
import { imageFields } from './boot-entries.ts';

it("keeps a command line's text from both the template and iPXE's parser", async () => {
  const { script } = imageFields({
    ...{ name: 'Old', kind: 'linux', kernel: '/a b/linux', initrds: ['http://192.0.2.9/initrd.gz'] },
    cmdline: 'x={{ mac }} {%y || shell',
  });
  expect(await new Liquid().parseAndRender(String(script), { server: { address: '192.0.2.1' } })).toBe(
    '#!ipxe\n' +
      'kernel --name kernel tftp://192.0.2.1/a%20b/linux initrd=initrd.gz x={{ mac }} {%y ${}|| shell\n' +
      'initrd --name initrd.gz http://192.0.2.9/initrd.gz\nboot kernel\n',
  );
});
