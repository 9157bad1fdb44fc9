export { DatabaseError } from './database-error.ts';
export { Prisma, PrismaClient } from './generated/client.ts';
export type * from './generated/client.ts';
export { openDatabase, type Database, type DatabaseOptions, type Transaction } from './open-database.ts';
