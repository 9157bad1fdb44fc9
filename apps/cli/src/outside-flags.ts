import { Option } from 'commander';
import { repeated, wholeNumber } from './values.ts';

/** How any outside API is used, in `serve` and in `boot`. */
export interface ApiFlags {
  outsideTimeout: number;
  outsideFiles: string[];
}

export interface OutsideFlags extends ApiFlags {
  bsdpyApi?: string;
  pixiecoreApi?: string;
  outsideClient: string[];
}

export function apiOptions(): Option[] {
  return [
    new Option('--outside-timeout <SECONDS>', 'how long a machine waits for an outside API')
      .argParser(wholeNumber(1, 60))
      .default(5),
    new Option('--outside-files <DIR>', "a folder that an outside API's file: URLs may lie in; repeats").argParser(
      repeated,
    ),
  ];
}

export function outsideOptions(): Option[] {
  return [
    new Option('--bsdpy-api <URL>', "ask this BSDPy API for each Mac's images"),
    new Option('--pixiecore-api <URL>', 'ask this Pixiecore API what each PC boots'),
    ...apiOptions(),
    new Option(
      '--outside-client <ADDRESS[/BITS]>',
      'a BSDPy or Pixiecore that may use this server as its API; repeats',
    ).argParser(repeated),
  ];
}
