-- AlterTable
ALTER TABLE "other_servers" DROP CONSTRAINT "other_servers_pkey",
ADD COLUMN     "kind" TEXT NOT NULL DEFAULT 'dhcp',
ADD CONSTRAINT "other_servers_pkey" PRIMARY KEY ("network_id", "kind", "address");
