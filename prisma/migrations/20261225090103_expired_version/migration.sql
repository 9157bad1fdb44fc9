-- AlterTable
ALTER TABLE "images" ADD COLUMN     "expired_version" INTEGER NOT NULL DEFAULT 0;
