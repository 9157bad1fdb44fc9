-- AlterTable
ALTER TABLE "boots" ADD COLUMN     "installer" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "images" ADD COLUMN     "previous_version" INTEGER;

-- AlterTable
ALTER TABLE "machines" ADD COLUMN     "bmc" JSONB,
ADD COLUMN     "boot_once_armed_at" TIMESTAMPTZ(3),
ADD COLUMN     "boot_once_expires_at" TIMESTAMPTZ(3),
ADD COLUMN     "boot_once_id" TEXT,
ADD COLUMN     "boot_once_spent_at" TIMESTAMPTZ(3),
ADD COLUMN     "firmware" TEXT,
ADD COLUMN     "installed_at" TIMESTAMPTZ(3),
ADD COLUMN     "network_id" TEXT,
ADD COLUMN     "serial" TEXT,
ADD COLUMN     "vendor" TEXT;

-- CreateTable
CREATE TABLE "brake" (
    "id" TEXT NOT NULL,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "limit" INTEGER,
    "tripped_at" TIMESTAMPTZ(3),
    "released_at" TIMESTAMPTZ(3),
    "row_version" INTEGER NOT NULL DEFAULT 1,

    CONSTRAINT "brake_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "trials" (
    "image_id" TEXT NOT NULL,
    "machine_id" TEXT NOT NULL,
    "version" INTEGER NOT NULL,

    CONSTRAINT "trials_pkey" PRIMARY KEY ("image_id","machine_id")
);

-- CreateTable
CREATE TABLE "downloads" (
    "id" TEXT NOT NULL,
    "state" TEXT NOT NULL,
    "details" JSONB NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "downloads_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "adapters" (
    "id" TEXT NOT NULL,

    CONSTRAINT "adapters_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "trials_machine_id_idx" ON "trials"("machine_id");

-- CreateIndex
CREATE INDEX "machines_boot_once_id_idx" ON "machines"("boot_once_id");

-- AddForeignKey
ALTER TABLE "trials" ADD CONSTRAINT "trials_image_id_fkey" FOREIGN KEY ("image_id") REFERENCES "images"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "trials" ADD CONSTRAINT "trials_machine_id_fkey" FOREIGN KEY ("machine_id") REFERENCES "machines"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "machines" ADD CONSTRAINT "machines_boot_once_id_fkey" FOREIGN KEY ("boot_once_id") REFERENCES "images"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
