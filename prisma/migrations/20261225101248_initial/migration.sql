-- CreateTable
CREATE TABLE "audit_entries" (
    "id" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "actor" TEXT NOT NULL,
    "user_id" TEXT,
    "token_id" TEXT,
    "token_name" TEXT,
    "address" TEXT,
    "action" TEXT NOT NULL,
    "resource" TEXT NOT NULL,
    "resource_id" TEXT,
    "name" TEXT,
    "fields" TEXT[],
    "before" JSONB,
    "after" JSONB,
    "names" JSONB NOT NULL,
    "hash" TEXT NOT NULL,

    CONSTRAINT "audit_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "boots" (
    "id" TEXT NOT NULL,
    "mac" TEXT NOT NULL,
    "model" TEXT,
    "vendor" TEXT,
    "serial" TEXT,
    "uuid" TEXT,
    "firmware" TEXT NOT NULL,
    "address" TEXT,
    "machine_id" TEXT,
    "network_id" TEXT,
    "image_id" TEXT,
    "image_name" TEXT,
    "image_version" INTEGER,
    "state" TEXT NOT NULL,
    "installer" BOOLEAN NOT NULL DEFAULT false,
    "settled" BOOLEAN NOT NULL DEFAULT false,
    "stage" TEXT NOT NULL,
    "cause_code" TEXT,
    "cause_message" TEXT,
    "cause_fix" TEXT,
    "test" BOOLEAN NOT NULL,
    "bytes" BIGINT NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "last_event_at" TIMESTAMPTZ(3) NOT NULL,
    "served_at" TIMESTAMPTZ(3),
    "node_id" TEXT,
    "node_name" TEXT,

    CONSTRAINT "boots_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "boot_events" (
    "id" TEXT NOT NULL,
    "boot_id" TEXT NOT NULL,
    "revision" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "last_at" TIMESTAMPTZ(3) NOT NULL,
    "count" INTEGER NOT NULL,
    "detail" JSONB NOT NULL,

    CONSTRAINT "boot_events_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "entitlements" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "effect" TEXT NOT NULL,
    "match" JSONB NOT NULL,
    "variables" JSONB NOT NULL DEFAULT '{}',
    "position" INTEGER NOT NULL,
    "default_image_id" TEXT,
    "row_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "entitlements_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "entitlement_images" (
    "entitlement_id" TEXT NOT NULL,
    "image_id" TEXT NOT NULL,

    CONSTRAINT "entitlement_images_pkey" PRIMARY KEY ("entitlement_id","image_id")
);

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
CREATE TABLE "idempotency_keys" (
    "id" TEXT NOT NULL,
    "caller" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "idempotency_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "loaders" (
    "id" TEXT NOT NULL,
    "found_path" TEXT,
    "file_id" TEXT,
    "details" JSONB NOT NULL DEFAULT '{}',
    "row_version" INTEGER NOT NULL DEFAULT 1,

    CONSTRAINT "loaders_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "images" (
    "id" TEXT NOT NULL,
    "serial" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "access" TEXT NOT NULL,
    "installer" BOOLEAN NOT NULL DEFAULT false,
    "firmware" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "chain" TEXT,
    "bsdp_id" BIGINT,
    "library_root" TEXT,
    "library_path" TEXT,
    "real_path" TEXT,
    "problems" JSONB NOT NULL DEFAULT '[]',
    "declared" JSONB,
    "last_used_at" TIMESTAMPTZ(3),
    "row_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "current_version_id" TEXT,
    "previous_version" INTEGER,
    "expired_version" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "images_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "retired_serials" (
    "serial" INTEGER NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "retired_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "retired_serials_pkey" PRIMARY KEY ("serial")
);

-- CreateTable
CREATE TABLE "image_versions" (
    "id" TEXT NOT NULL,
    "image_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "spec" JSONB NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "image_versions_pkey" PRIMARY KEY ("id")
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
CREATE TABLE "files" (
    "id" TEXT NOT NULL,
    "sha256" TEXT NOT NULL,
    "size" BIGINT NOT NULL,
    "name" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "used_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "files_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "uploads" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "file_id" TEXT NOT NULL,

    CONSTRAINT "uploads_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "version_files" (
    "version_id" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "file_id" TEXT NOT NULL,

    CONSTRAINT "version_files_pkey" PRIMARY KEY ("version_id","path")
);

-- CreateTable
CREATE TABLE "installation" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "stamp" TEXT NOT NULL DEFAULT '',
    "secret_key_print" TEXT,
    "grant_key" BYTEA NOT NULL,

    CONSTRAINT "installation_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "machines" (
    "id" TEXT NOT NULL,
    "name" TEXT,
    "uuid" TEXT,
    "model" TEXT,
    "labels" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "address" TEXT,
    "vendor" TEXT,
    "serial" TEXT,
    "firmware" TEXT,
    "network_id" TEXT,
    "boot_once_id" TEXT,
    "boot_once_armed_at" TIMESTAMPTZ(3),
    "boot_once_expires_at" TIMESTAMPTZ(3),
    "installed_at" TIMESTAMPTZ(3),
    "boot_once_spent_at" TIMESTAMPTZ(3),
    "bmc" JSONB,
    "chain" TEXT,
    "dhcp" JSONB NOT NULL DEFAULT '{}',
    "netboot" JSONB,
    "source" TEXT,
    "source_entry" JSONB,
    "last_seen_at" TIMESTAMPTZ(3),
    "first_booted_at" TIMESTAMPTZ(3),
    "row_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "machines_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "machine_macs" (
    "machine_id" TEXT NOT NULL,
    "mac" TEXT NOT NULL,

    CONSTRAINT "machine_macs_pkey" PRIMARY KEY ("machine_id","mac")
);

-- CreateTable
CREATE TABLE "shared_adapters" (
    "id" TEXT NOT NULL,

    CONSTRAINT "shared_adapters_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "selections" (
    "mac" TEXT NOT NULL,
    "model" TEXT NOT NULL,
    "bsdp_id" BIGINT,
    "at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "selections_pkey" PRIMARY KEY ("mac")
);

-- CreateTable
CREATE TABLE "source_gaps" (
    "id" TEXT NOT NULL,
    "fault" TEXT,
    "rejected" TEXT[],

    CONSTRAINT "source_gaps_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "networks" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "cidr" TEXT NOT NULL,
    "mode" TEXT NOT NULL,
    "pool_first" TEXT,
    "pool_last" TEXT,
    "settings" JSONB NOT NULL DEFAULT '{}',
    "row_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "networks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "leases" (
    "address" TEXT NOT NULL,
    "network_id" TEXT NOT NULL,
    "client_key" TEXT NOT NULL,
    "mac" TEXT NOT NULL,
    "host_name" TEXT,
    "state" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3),
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "leases_pkey" PRIMARY KEY ("address")
);

-- CreateTable
CREATE TABLE "other_servers" (
    "network_id" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "kind" TEXT NOT NULL DEFAULT 'dhcp',
    "last_heard_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "other_servers_pkey" PRIMARY KEY ("network_id","kind","address")
);

-- CreateTable
CREATE TABLE "nodes" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "last_seen_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "stopped" BOOLEAN NOT NULL DEFAULT false,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "addresses" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "sources" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "held_files" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "report" JSONB NOT NULL DEFAULT '{}',
    "setup_token_hash" TEXT,

    CONSTRAINT "nodes_pkey" PRIMARY KEY ("id")
);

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

-- CreateTable
CREATE TABLE "settings" (
    "id" TEXT NOT NULL,
    "values" JSONB NOT NULL,
    "row_version" INTEGER NOT NULL DEFAULT 1,

    CONSTRAINT "settings_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "loose_objects" (
    "id" TEXT NOT NULL,
    "sha256" TEXT NOT NULL,
    "keep_until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "loose_objects_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "users" (
    "id" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "provider" TEXT NOT NULL DEFAULT 'local',
    "subject" TEXT,
    "password_hash" TEXT,
    "password_changed_at" TIMESTAMPTZ(3),
    "totp_secret" TEXT,
    "totp_last_step" INTEGER,
    "recovery_codes" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "disabled" BOOLEAN NOT NULL DEFAULT false,
    "last_sign_in_at" TIMESTAMPTZ(3),
    "row_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "sessions" (
    "id" TEXT NOT NULL,
    "token_hash" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "address" TEXT,
    "user_agent" TEXT,
    "totp_offer" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_seen_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "sessions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "tokens" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "token_hash" TEXT NOT NULL,
    "prefix" TEXT NOT NULL,
    "user_id" TEXT,
    "parent_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),
    "last_used_address" TEXT,

    CONSTRAINT "tokens_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "user_links" (
    "user_id" TEXT NOT NULL,
    "token_hash" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "removes_totp" BOOLEAN NOT NULL DEFAULT false,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "user_links_pkey" PRIMARY KEY ("user_id")
);

-- CreateTable
CREATE TABLE "webhooks" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "events" TEXT[],
    "enabled" BOOLEAN NOT NULL DEFAULT true,
    "sealed_secret" TEXT NOT NULL,
    "secret_set_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "row_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "webhooks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "webhook_deliveries" (
    "id" TEXT NOT NULL,
    "webhook_id" TEXT NOT NULL,
    "event" TEXT NOT NULL,
    "source_id" TEXT NOT NULL,
    "subject" TEXT,
    "body" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'pending',
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "status" INTEGER,
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_attempt_at" TIMESTAMPTZ(3),
    "next_attempt_at" TIMESTAMPTZ(3),

    CONSTRAINT "webhook_deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "audit_entries_resource_id_id_idx" ON "audit_entries"("resource_id", "id");

-- CreateIndex
CREATE INDEX "audit_entries_resource_id_idx" ON "audit_entries"("resource", "id");

-- CreateIndex
CREATE INDEX "audit_entries_action_id_idx" ON "audit_entries"("action", "id");

-- CreateIndex
CREATE INDEX "audit_entries_actor_id_idx" ON "audit_entries"("actor", "id");

-- CreateIndex
CREATE INDEX "audit_entries_at_idx" ON "audit_entries"("at");

-- CreateIndex
CREATE INDEX "boots_started_at_id_idx" ON "boots"("started_at", "id");

-- CreateIndex
CREATE INDEX "boots_mac_started_at_id_idx" ON "boots"("mac", "started_at", "id");

-- CreateIndex
CREATE INDEX "boots_machine_id_started_at_id_idx" ON "boots"("machine_id", "started_at", "id");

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

-- CreateIndex
CREATE INDEX "boots_state_started_at_id_idx" ON "boots"("state", "started_at", "id");

-- CreateIndex
CREATE INDEX "boot_events_boot_id_idx" ON "boot_events"("boot_id");

-- CreateIndex
CREATE INDEX "entitlements_position_id_idx" ON "entitlements"("position", "id");

-- CreateIndex
CREATE INDEX "entitlements_default_image_id_idx" ON "entitlements"("default_image_id");

-- CreateIndex
CREATE INDEX "entitlement_images_image_id_idx" ON "entitlement_images"("image_id");

-- CreateIndex
CREATE INDEX "idempotency_keys_caller_idx" ON "idempotency_keys"("caller");

-- CreateIndex
CREATE INDEX "idempotency_keys_expires_at_idx" ON "idempotency_keys"("expires_at");

-- CreateIndex
CREATE INDEX "loaders_file_id_idx" ON "loaders"("file_id");

-- CreateIndex
CREATE UNIQUE INDEX "images_serial_key" ON "images"("serial");

-- CreateIndex
CREATE UNIQUE INDEX "images_current_version_id_key" ON "images"("current_version_id");

-- CreateIndex
CREATE UNIQUE INDEX "image_versions_image_id_number_key" ON "image_versions"("image_id", "number");

-- CreateIndex
CREATE INDEX "trials_machine_id_idx" ON "trials"("machine_id");

-- CreateIndex
CREATE UNIQUE INDEX "files_sha256_key" ON "files"("sha256");

-- CreateIndex
CREATE INDEX "uploads_file_id_idx" ON "uploads"("file_id");

-- CreateIndex
CREATE INDEX "version_files_file_id_idx" ON "version_files"("file_id");

-- CreateIndex
CREATE UNIQUE INDEX "machines_address_key" ON "machines"("address");

-- CreateIndex
CREATE INDEX "machines_boot_once_id_idx" ON "machines"("boot_once_id");

-- CreateIndex
CREATE INDEX "machines_uuid_idx" ON "machines"("uuid");

-- CreateIndex
CREATE INDEX "machines_model_idx" ON "machines"("model");

-- CreateIndex
CREATE INDEX "machines_source_idx" ON "machines"("source");

-- CreateIndex
CREATE INDEX "machine_macs_mac_idx" ON "machine_macs"("mac");

-- CreateIndex
CREATE UNIQUE INDEX "networks_cidr_key" ON "networks"("cidr");

-- CreateIndex
CREATE INDEX "leases_network_id_address_idx" ON "leases"("network_id", "address");

-- CreateIndex
CREATE INDEX "leases_mac_idx" ON "leases"("mac");

-- CreateIndex
CREATE INDEX "bundle_copies_node_id_idx" ON "bundle_copies"("node_id");

-- CreateIndex
CREATE INDEX "boot_aliases_boot_id_idx" ON "boot_aliases"("boot_id");

-- CreateIndex
CREATE INDEX "boot_packets_at_idx" ON "boot_packets"("at");

-- CreateIndex
CREATE INDEX "loose_objects_sha256_idx" ON "loose_objects"("sha256");

-- CreateIndex
CREATE UNIQUE INDEX "users_username_key" ON "users"("username");

-- CreateIndex
CREATE UNIQUE INDEX "users_provider_subject_key" ON "users"("provider", "subject");

-- CreateIndex
CREATE UNIQUE INDEX "sessions_token_hash_key" ON "sessions"("token_hash");

-- CreateIndex
CREATE INDEX "sessions_user_id_idx" ON "sessions"("user_id");

-- CreateIndex
CREATE UNIQUE INDEX "tokens_token_hash_key" ON "tokens"("token_hash");

-- CreateIndex
CREATE INDEX "tokens_user_id_idx" ON "tokens"("user_id");

-- CreateIndex
CREATE INDEX "tokens_parent_id_idx" ON "tokens"("parent_id");

-- CreateIndex
CREATE UNIQUE INDEX "user_links_token_hash_key" ON "user_links"("token_hash");

-- CreateIndex
CREATE INDEX "webhook_deliveries_webhook_id_next_attempt_at_idx" ON "webhook_deliveries"("webhook_id", "next_attempt_at");

-- CreateIndex
CREATE INDEX "webhook_deliveries_webhook_id_id_idx" ON "webhook_deliveries"("webhook_id", "id");

-- CreateIndex
CREATE UNIQUE INDEX "webhook_deliveries_webhook_id_event_source_id_key" ON "webhook_deliveries"("webhook_id", "event", "source_id");

-- AddForeignKey
ALTER TABLE "boots" ADD CONSTRAINT "boots_machine_id_fkey" FOREIGN KEY ("machine_id") REFERENCES "machines"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "entitlements" ADD CONSTRAINT "entitlements_default_image_id_fkey" FOREIGN KEY ("default_image_id") REFERENCES "images"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "entitlement_images" ADD CONSTRAINT "entitlement_images_entitlement_id_fkey" FOREIGN KEY ("entitlement_id") REFERENCES "entitlements"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "entitlement_images" ADD CONSTRAINT "entitlement_images_image_id_fkey" FOREIGN KEY ("image_id") REFERENCES "images"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "loaders" ADD CONSTRAINT "loaders_file_id_fkey" FOREIGN KEY ("file_id") REFERENCES "files"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "images" ADD CONSTRAINT "images_current_version_id_fkey" FOREIGN KEY ("current_version_id") REFERENCES "image_versions"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "image_versions" ADD CONSTRAINT "image_versions_image_id_fkey" FOREIGN KEY ("image_id") REFERENCES "images"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "trials" ADD CONSTRAINT "trials_image_id_fkey" FOREIGN KEY ("image_id") REFERENCES "images"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "trials" ADD CONSTRAINT "trials_machine_id_fkey" FOREIGN KEY ("machine_id") REFERENCES "machines"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "uploads" ADD CONSTRAINT "uploads_file_id_fkey" FOREIGN KEY ("file_id") REFERENCES "files"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "version_files" ADD CONSTRAINT "version_files_version_id_fkey" FOREIGN KEY ("version_id") REFERENCES "image_versions"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "version_files" ADD CONSTRAINT "version_files_file_id_fkey" FOREIGN KEY ("file_id") REFERENCES "files"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "machines" ADD CONSTRAINT "machines_boot_once_id_fkey" FOREIGN KEY ("boot_once_id") REFERENCES "images"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "machine_macs" ADD CONSTRAINT "machine_macs_machine_id_fkey" FOREIGN KEY ("machine_id") REFERENCES "machines"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "leases" ADD CONSTRAINT "leases_network_id_fkey" FOREIGN KEY ("network_id") REFERENCES "networks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "other_servers" ADD CONSTRAINT "other_servers_network_id_fkey" FOREIGN KEY ("network_id") REFERENCES "networks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_node_id_fkey" FOREIGN KEY ("node_id") REFERENCES "nodes"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bundle_copies" ADD CONSTRAINT "bundle_copies_image_id_fkey" FOREIGN KEY ("image_id") REFERENCES "images"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bundle_copies" ADD CONSTRAINT "bundle_copies_node_id_fkey" FOREIGN KEY ("node_id") REFERENCES "nodes"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "boot_aliases" ADD CONSTRAINT "boot_aliases_boot_id_fkey" FOREIGN KEY ("boot_id") REFERENCES "boots"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "sessions" ADD CONSTRAINT "sessions_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "tokens" ADD CONSTRAINT "tokens_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "tokens" ADD CONSTRAINT "tokens_parent_id_fkey" FOREIGN KEY ("parent_id") REFERENCES "tokens"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "user_links" ADD CONSTRAINT "user_links_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "webhook_deliveries" ADD CONSTRAINT "webhook_deliveries_webhook_id_fkey" FOREIGN KEY ("webhook_id") REFERENCES "webhooks"("id") ON DELETE CASCADE ON UPDATE CASCADE;
