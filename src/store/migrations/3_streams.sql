CREATE TABLE streams (
    id TEXT PRIMARY KEY,
    game_id TEXT NOT NULL REFERENCES games (id),
    environment TEXT NOT NULL,
    -- The id of the token that created it; NULL for a key.
    creator TEXT,
    created_at BIGINT NOT NULL,
    render_ms BIGINT NOT NULL DEFAULT 0,
    cpu_ms BIGINT NOT NULL DEFAULT 0,
    bytes BIGINT NOT NULL DEFAULT 0,
    ended_at BIGINT,
    end_reason TEXT,
    failure TEXT
);
CREATE INDEX streams_by_end ON streams (ended_at);

-- Kept for good, where a stream's own row is purged.
CREATE TABLE monthly_usage (
    game_id TEXT NOT NULL REFERENCES games (id),
    environment TEXT NOT NULL,
    -- Such as 2027-01, in UTC.
    month TEXT NOT NULL,
    render_ms BIGINT NOT NULL,
    cpu_ms BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    PRIMARY KEY (game_id, environment, month)
);
