-- AlterTable
ALTER TABLE "boots" ADD COLUMN     "node_id" TEXT,
ADD COLUMN     "node_name" TEXT;

-- AlterTable
ALTER TABLE "installation" ADD COLUMN     "secret_key_print" TEXT,
ADD COLUMN     "stamp" TEXT NOT NULL DEFAULT '';

-- AlterTable
ALTER TABLE "nodes" ADD COLUMN     "addresses" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "last_seen_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
ADD COLUMN     "report" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "revision" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "setup_token_hash" TEXT,
ADD COLUMN     "sources" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "stopped" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "sessions" ADD COLUMN     "totp_offer" TEXT;

-- CreateTable
CREATE TABLE "jobs" (
    "name" TEXT NOT NULL,
    "node_id" TEXT NOT NULL,

    CONSTRAINT "jobs_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "bundle_copies" (
    "image_id" TEXT NOT NULL,
    "node_id" TEXT NOT NULL,
    "library_root" TEXT NOT NULL,
    "library_path" TEXT NOT NULL,
    "real_path" TEXT NOT NULL,
    "spec" JSONB NOT NULL,
    "problems" JSONB NOT NULL,

    CONSTRAINT "bundle_copies_pkey" PRIMARY KEY ("image_id","node_id")
);

-- CreateTable
CREATE TABLE "revisions" (
    "revision" INTEGER NOT NULL,
    "follows" TEXT NOT NULL,
    "touched" JSONB,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "revisions_pkey" PRIMARY KEY ("revision")
);

-- CreateTable
CREATE TABLE "boot_aliases" (
    "id" TEXT NOT NULL,
    "boot_id" TEXT NOT NULL,
    "node_id" TEXT NOT NULL,

    CONSTRAINT "boot_aliases_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "socket_io_attachments" (
    "id" BIGSERIAL NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "payload" BYTEA NOT NULL,

    CONSTRAINT "socket_io_attachments_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "boot_aliases_boot_id_idx" ON "boot_aliases"("boot_id");

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_node_id_fkey" FOREIGN KEY ("node_id") REFERENCES "nodes"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bundle_copies" ADD CONSTRAINT "bundle_copies_image_id_fkey" FOREIGN KEY ("image_id") REFERENCES "images"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bundle_copies" ADD CONSTRAINT "bundle_copies_node_id_fkey" FOREIGN KEY ("node_id") REFERENCES "nodes"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "boot_aliases" ADD CONSTRAINT "boot_aliases_boot_id_fkey" FOREIGN KEY ("boot_id") REFERENCES "boots"("id") ON DELETE CASCADE ON UPDATE CASCADE;
