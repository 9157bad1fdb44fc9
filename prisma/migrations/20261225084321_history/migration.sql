-- DropIndex
DROP INDEX "boots_image_id_started_at_id_idx";

-- AlterTable
ALTER TABLE "boots" ADD COLUMN     "served_at" TIMESTAMPTZ(3);

-- CreateTable
CREATE TABLE "boot_totals" (
    "kind" TEXT NOT NULL,
    "hours" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "value" TEXT NOT NULL,
    "boots" INTEGER NOT NULL,
    "milliseconds" BIGINT NOT NULL,

    CONSTRAINT "boot_totals_pkey" PRIMARY KEY ("kind","hours","at","value")
);

-- CreateTable
CREATE TABLE "boot_terms" (
    "field" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "text" TEXT NOT NULL,
    "boots" INTEGER NOT NULL,

    CONSTRAINT "boot_terms_pkey" PRIMARY KEY ("field","value","text")
);

-- CreateTable
CREATE TABLE "settings" (
    "id" TEXT NOT NULL,
    "values" JSONB NOT NULL,
    "row_version" INTEGER NOT NULL DEFAULT 1,

    CONSTRAINT "settings_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "boots_address_started_at_id_idx" ON "boots"("address", "started_at", "id");

-- CreateIndex
CREATE INDEX "boots_by_model" ON "boots"("model", "started_at", "id", "image_id", "network_id", "state", "cause_code");

-- CreateIndex
CREATE INDEX "boots_by_image" ON "boots"("image_id", "started_at", "id", "model", "network_id", "state", "cause_code");

-- CreateIndex
CREATE INDEX "boots_by_network" ON "boots"("network_id", "started_at", "id", "state", "cause_code");

-- CreateIndex
CREATE INDEX "boots_by_cause" ON "boots"("cause_code", "started_at", "id", "state");
