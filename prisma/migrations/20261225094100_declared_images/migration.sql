-- AlterTable
ALTER TABLE "images" ADD COLUMN     "declared" JSONB;
