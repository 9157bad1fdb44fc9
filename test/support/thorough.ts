/** Adds the longest system tests, which do not fit in CI's 30 minutes. */
export const THOROUGH = Boolean(process.env.THOROUGH);
