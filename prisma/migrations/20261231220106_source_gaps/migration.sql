-- CreateTable
CREATE TABLE "sources" (
    "id" TEXT NOT NULL,
    "fault" TEXT,
    "rejected" TEXT[],

    CONSTRAINT "sources_pkey" PRIMARY KEY ("id")
);
