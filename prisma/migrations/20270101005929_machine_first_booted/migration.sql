-- AlterTable
ALTER TABLE "machines" ADD COLUMN     "first_booted_at" TIMESTAMPTZ(3);
