import { expect, it } from 'vitest';
import { cmdlineProblem } from './cmdline.ts';

it.each([
  '',
  'autoinstall ds=nocloud-net;s=http://192.0.2.10/a/?b=c&d ---',
  'ocs_live_run="ocs-sr -g auto ; reboot" || #1',
  'BOOTIF=${net0/mac}',
  'quiet\r\n\tsplash\n',
  'a'.repeat(2047),
])('accepts command line %#', (cmdline) => expect(cmdlineProblem(cmdline)).toBeUndefined());

it.each([
  ['an open quote', 'a="b c', /never closed/],
  ['two spaces in quotes', 'a="b  c"', /one space/],
  ['a line break in quotes', 'a="b\nc"', /one space/],
  ['a single quote', "a='b'", /single quote/],
  ['a backslash', 'a=b\\c', /backslash/],
  ['an escape character', 'a=\x1b', /U\+001B/],
  ['a curly quote from a web page', 'a=“b”', /U\+201C/],
  ['more than a kernel keeps', 'a'.repeat(2048), /2048 characters/],
])('names %s', (_, cmdline, reason) => expect(cmdlineProblem(cmdline)).toMatch(reason));
