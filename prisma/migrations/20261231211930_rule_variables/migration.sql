-- AlterTable
ALTER TABLE "entitlements" ADD COLUMN     "variables" JSONB NOT NULL DEFAULT '{}';
