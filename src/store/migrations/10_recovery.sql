-- The player's last sign of life. NULL while they are connected.
ALTER TABLE seats ADD COLUMN seen_at BIGINT;

-- What `code` was, for the guests who scan the TV a moment after the claim.
ALTER TABLE pairings ADD COLUMN claimed_code TEXT;
ALTER TABLE pairings ADD COLUMN claimed_at BIGINT;
CREATE INDEX pairings_by_claimed_code ON pairings (claimed_code);

-- Rises at each change of `node`, so that a former home cannot write.
ALTER TABLE cast_sessions ADD COLUMN fence BIGINT NOT NULL DEFAULT 0;

-- Until when, by the database's clock, a node's rooms and streams are its own.
CREATE TABLE leases (
    node BIGINT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

-- One row, which is rewritten to prove that the database takes writes.
CREATE TABLE write_checks (
    id BIGINT PRIMARY KEY,
    checked_at BIGINT NOT NULL
);

ALTER TABLE web_codes ADD COLUMN sign_in_id TEXT REFERENCES sign_ins (id) ON DELETE CASCADE;
CREATE INDEX web_codes_by_sign_in ON web_codes (sign_in_id);

-- Rises when anything that a reviewer sees changes.
ALTER TABLE listings ADD COLUMN revision BIGINT NOT NULL DEFAULT 1;
ALTER TABLE listings ADD COLUMN note_by TEXT;
UPDATE listings SET note_by = 'operator' WHERE note IS NOT NULL AND review IN ('approved', 'rejected');

-- Mail that waits in the outbox.
CREATE TABLE portal_mail (
    id TEXT PRIMARY KEY,
    recipient TEXT NOT NULL,
    -- JSON.
    content TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

-- Signing secrets that were replaced. Their tokens work until `expires_at`.
CREATE TABLE retired_secrets (
    value TEXT PRIMARY KEY,
    retired_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- Whether the notification is in its game's tally. Until now, all were.
ALTER TABLE notifications ADD COLUMN is_counted BIGINT NOT NULL DEFAULT 1;

-- A game that takes a deleted one's id goes on from its revision, so no old approval fits it.
CREATE TABLE deleted_listings (
    game_id TEXT NOT NULL,
    revision BIGINT NOT NULL,
    PRIMARY KEY (game_id, revision)
);
