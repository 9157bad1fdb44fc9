/** The `type` of the 503 that answers while the database cannot be used. Every other problem has `about:blank`. */
export const DATABASE_AWAY = 'urn:bootline:problem:database-away';
