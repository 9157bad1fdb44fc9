import { LiquidError } from 'liquidjs';

export const RAW_HINT = 'If these braces are meant for another program, put them between {% raw %} and {% endraw %}';

/** The message has no full stop, so that it can follow the name of a field. */
export class TemplateError extends Error {
  constructor(
    reason: string,
    readonly line?: number,
  ) {
    super(line === undefined ? reason : `line ${line}: ${reason}`);
  }
}

const MAX_REASON_LENGTH = 200;

/** Liquid's reason can quote the rest of the template, and ends with a position that we state our own way. */
export function asTemplateError(error: unknown, hint: string): TemplateError {
  if (error instanceof TemplateError) return error;
  const whole = (error as Error).message.replace(/, line:\d+, col:\d+$/, '');
  const reason = (whole.length > MAX_REASON_LENGTH ? `${whole.slice(0, MAX_REASON_LENGTH)}…` : whole).replace(
    /\s+/g,
    ' ',
  );
  return new TemplateError(`${reason}. ${hint}`, LiquidError.is(error) ? error.token.getPosition()[0] : undefined);
}
