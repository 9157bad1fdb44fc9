-- CreateTable
CREATE TABLE "retired_serials" (
    "serial" INTEGER NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "retired_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "retired_serials_pkey" PRIMARY KEY ("serial")
);
