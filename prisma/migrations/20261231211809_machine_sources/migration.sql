-- AlterTable
ALTER TABLE "machines" ADD COLUMN     "netboot" JSONB,
ADD COLUMN     "source" TEXT,
ADD COLUMN     "source_entry" JSONB;
