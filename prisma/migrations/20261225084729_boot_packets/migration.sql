-- CreateTable
CREATE TABLE "boot_packets" (
    "boot_id" TEXT NOT NULL,
    "id" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "last_at" TIMESTAMPTZ(3) NOT NULL,
    "count" BIGINT NOT NULL,
    "route" JSONB,
    "bytes" BYTEA,

    CONSTRAINT "boot_packets_pkey" PRIMARY KEY ("boot_id","id")
);

-- CreateIndex
CREATE INDEX "boot_packets_at_idx" ON "boot_packets"("at");
