import type { LogLevel } from '@bootline/contract';
import type { LoggerService } from '@nestjs/common';
import { log } from '../../common/log.ts';

const passOn =
  (level: LogLevel) =>
  (...parts: unknown[]): void => {
    const texts = parts.filter(Boolean).map((part) => (part instanceof Error ? part.stack : String(part)));
    log(level, texts.join(' '), { source: 'nest' });
  };

/** Nest's ordinary news is a line for every route and module, which only a developer wants. */
export const nestLogger: LoggerService = {
  log: passOn('debug'),
  warn: passOn('warn'),
  error: passOn('error'),
  fatal: passOn('error'),
};
