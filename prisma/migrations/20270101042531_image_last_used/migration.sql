-- AlterTable
ALTER TABLE "images" ADD COLUMN     "last_used_at" TIMESTAMPTZ(3);
