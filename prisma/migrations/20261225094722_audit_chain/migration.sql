-- DropIndex
DROP INDEX "audit_resource_resource_id_id_idx";

-- AlterTable
ALTER TABLE "audit" ADD COLUMN     "fields" TEXT[],
ADD COLUMN     "hash" TEXT NOT NULL,
ADD COLUMN     "name" TEXT,
ADD COLUMN     "names" JSONB NOT NULL,
ADD COLUMN     "token_id" TEXT,
ADD COLUMN     "token_name" TEXT,
ADD COLUMN     "user_id" TEXT,
ALTER COLUMN "id" DROP DEFAULT,
ALTER COLUMN "at" DROP DEFAULT,
ALTER COLUMN "resource_id" DROP NOT NULL;
DROP SEQUENCE "audit_id_seq";

-- CreateIndex
CREATE INDEX "audit_resource_id_id_idx" ON "audit"("resource_id", "id");

-- CreateIndex
CREATE INDEX "audit_resource_id_idx" ON "audit"("resource", "id");

-- CreateIndex
CREATE INDEX "audit_action_id_idx" ON "audit"("action", "id");

-- CreateIndex
CREATE INDEX "audit_actor_id_idx" ON "audit"("actor", "id");

-- CreateIndex
CREATE INDEX "audit_at_idx" ON "audit"("at");
