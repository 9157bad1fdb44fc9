/** The server cannot start, for a reason that the message tells the administrator how to fix. */
export class StartupError extends Error {}
