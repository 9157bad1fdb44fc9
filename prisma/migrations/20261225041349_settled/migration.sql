-- AlterTable
ALTER TABLE "boots" ADD COLUMN     "settled" BOOLEAN NOT NULL DEFAULT false;
