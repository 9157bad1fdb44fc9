-- CreateTable
CREATE TABLE "loose_objects" (
    "id" TEXT NOT NULL,
    "sha256" TEXT NOT NULL,
    "keep_until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "loose_objects_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "loose_objects_sha256_idx" ON "loose_objects"("sha256");
