-- AlterTable
ALTER TABLE "nodes" ADD COLUMN     "held_files" TEXT[] DEFAULT ARRAY[]::TEXT[];
