-- Times are milliseconds since the Unix epoch.

CREATE TABLE secrets (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE games (
    id TEXT PRIMARY KEY,
    created_at BIGINT NOT NULL,
    -- NULL means the default limit.
    max_sessions BIGINT,
    max_streams BIGINT,
    monthly_stream_minutes BIGINT
);

CREATE TABLE game_origins (
    game_id TEXT NOT NULL REFERENCES games (id),
    origin TEXT NOT NULL,
    PRIMARY KEY (game_id, origin)
);
CREATE INDEX game_origins_by_origin ON game_origins (origin);

CREATE TABLE api_keys (
    id TEXT PRIMARY KEY,
    game_id TEXT NOT NULL REFERENCES games (id),
    environment TEXT NOT NULL,
    sha256 TEXT NOT NULL UNIQUE,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);
