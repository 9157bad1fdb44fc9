import { expect, it } from 'vitest';
import { MOST_PROBLEMS } from '../problems.ts';
import { ALPHA, BETA, fixture, machinesOf, problemsOf, read } from '../test-support.ts';
import { parseColumnMapping } from './columns.ts';

it('reports each column, its first values and its field', async () => {
  const result = await read(fixture('machines.csv'));
  expect(result.columns?.slice(2, 4)).toEqual([
    { letter: 'C', header: 'IP address', samples: ['192.0.2.11', '192.0.2.12'], field: 'address' },
    { letter: 'D', header: 'Model', samples: ['iMac14,2'], field: 'model' },
  ]);
  expect(result).toMatchObject({
    machines: [{ model: 'iMac14,2', labels: ['Büro'], line: 2 }, { line: 3 }],
    problems: [],
  });
});

it.each([
  ['a title and empty rows', `Lab, 2nd floor\n\n;;\nIP;Host name;MAC\n;;\n192.0.2.11;a;${ALPHA}\n;;\n`],
  ['no header', `192.0.2.11,a,${ALPHA}`],
  ['headers in another language', `Gerät\tKarte\tNetz\na\t${ALPHA}\t192.0.2.11`],
  ['a declared separator', `sep=|\nname|mac|ip\na|${ALPHA}|192.0.2.11`],
  ['spaces', `name   mac   ip\na  ${ALPHA}   192.0.2.11`],
  ['a header that is a comment', `#name,mac,ip\n# spare\na,${ALPHA},192.0.2.11`],
  ['a header on each page', `name,mac,ip\na,${ALPHA},192.0.2.11\nname,mac,ip`],
  ['marks against conversion', `name,mac,ip\na,"=""0200000000A1""",192.000.002.011`],
  ['a word processor’s dashes', `name,mac,ip\na,02–00–00–00–00–A1\u200b,192.0.2.11/24`],
  [
    'Windows DHCP’s export',
    `#TYPE Reservation\n"IPAddress","ScopeId","ClientId","Name"\n"192.0.2.11","192.0.2.0","02-00-00-00-00-a1","a"`,
  ],
  ['a serial number of twelve digits', `112233445566,a,${ALPHA},192.0.2.11`],
  ['a note that reads like a setting', `name,mac,ip,note\na,${ALPHA},192.0.2.11,was sys=old`],
  ['a total', `name,mac,ip\na,${ALPHA},192.0.2.11\nTotal,1,`],
])('reads a table with %s', async (_, text) => {
  const result = await read(text);
  expect([result.format, ...machinesOf(result)]).toEqual(['csv', `a ${ALPHA} 192.0.2.11`]);
  expect(problemsOf(result).filter((problem) => problem.startsWith('error'))).toEqual([]);
});

it('gathers MAC addresses from several columns and from one cell', async () => {
  const result = await read(`Name,Ethernet MAC,Wi-Fi MAC\na,"${ALPHA}\n02:00:00:00:00:03",${BETA}\nb,n/a,`);
  expect(machinesOf(result)).toEqual([`a ${ALPHA}+02:00:00:00:00:03+${BETA} -`]);
  expect(problemsOf(result)).toEqual(['warning 4 A row without a MAC address is left out.']);
});

it('reserves no address from a column that is not called one, and follows the mapping that is given', async () => {
  const text = `Asset,Name,MAC,Gateway\nx1,a,${ALPHA},192.0.2.1`;
  const automatic = await read(text);
  expect(machinesOf(automatic)).toEqual([`a ${ALPHA} -`]);
  expect(problemsOf(automatic)).toEqual([
    expect.stringContaining('"Asset" is left out'),
    expect.stringContaining('"Gateway"'),
  ]);
  const mapped = await read(text, { columns: parseColumnMapping(['asset=name', 'D=address', 'name=none']) });
  expect([machinesOf(mapped), mapped.problems]).toEqual([[`x1 ${ALPHA} 192.0.2.1`], []]);
  expect(problemsOf(await read(text, { columns: { Room: 'labels' } }))[0]).toMatch(/no column "Room".*Asset, Name/);
  expect(() => parseColumnMapping(['A=colour'])).toThrow(/FIELD is name, mac/);
});

it('puts back the zeros that a spreadsheet dropped, and refuses what it rounded', async () => {
  const result = await read('mac,name\n1122334455,a\n1.12233E+11,b\n11223344,c');
  expect(machinesOf(result)).toEqual(['a 00:11:22:33:44:55 -']);
  expect(problemsOf(result)).toEqual([
    expect.stringMatching(/^warning 2 .*leading zeros/),
    expect.stringMatching(/^error 3 .*Format the column as text/),
    expect.stringMatching(/^error 4 .*Format the column as text/),
  ]);
});

it('notices a quote that swallows rows', async () => {
  expect(problemsOf(await read(`name,mac\n"a,${ALPHA}\nb,${BETA}`))[0]).toMatch(/^error 2 .*not closed/);
  expect(problemsOf(await read(`mac,name\n${ALPHA},"a\n${BETA},b"`))[0]).toMatch(/^error 2 .*quote/);
});

it('keeps the first of two rows with one MAC address, unless the caller settles that', async () => {
  const text = `name,mac\na,${ALPHA}\nb,${ALPHA.toUpperCase()}`;
  expect(await read(text)).toMatchObject({ machines: [{ name: 'a' }], problems: [{ line: 3 }] });
  expect(await read(text, { keepDuplicates: true })).toMatchObject({
    machines: [{ name: 'a' }, { name: 'b' }],
    problems: [],
  });
});

it('counts the problems that it does not list', async () => {
  const rows = Array.from({ length: MOST_PROBLEMS + 7 }, (_, row) => `a,zz:${row}\nb,\n`);
  const problems = problemsOf(await read(`name,mac\n${rows.join('')}`));
  expect(problems).toHaveLength(MOST_PROBLEMS + 2);
  expect(problems[1]).toMatch(/^warning 3 .* Also on lines 5, 7, .* and 486 more\.$/);
  expect(problems.at(-1)).toMatch(/^error 1002 7 more errors/);
});
