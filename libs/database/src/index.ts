export { DatabaseError } from './database-error.ts';
export { DatabaseAwayError, DatabaseLink, type Outage } from './database-link.ts';
export { databaseNamedBy } from './server-url.ts';
export * from './dump/index.ts';
export { Prisma, PrismaClient } from './generated/client.ts';
export type * from './generated/client.ts';
export { notificationPool, Notifications } from './notifications.ts';
export { openDatabase, type Database, type DatabaseOptions, type Transaction } from './open-database.ts';
