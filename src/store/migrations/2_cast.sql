CREATE TABLE cast_sessions (
    id TEXT PRIMARY KEY,
    game_id TEXT NOT NULL REFERENCES games (id),
    environment TEXT NOT NULL,
    -- Cleared when the session ends, which frees the code.
    join_code TEXT UNIQUE,
    -- JSON: what the game asked for.
    options TEXT NOT NULL,
    session_data TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    last_activity_at BIGINT NOT NULL,
    first_screen_at BIGINT,
    ended_at BIGINT,
    end_reason TEXT
);
CREATE INDEX cast_sessions_live ON cast_sessions (game_id, environment, ended_at);
CREATE INDEX cast_sessions_by_activity ON cast_sessions (ended_at, last_activity_at, expires_at);

CREATE TABLE seats (
    session_id TEXT NOT NULL REFERENCES cast_sessions (id) ON DELETE CASCADE,
    player_id TEXT NOT NULL,
    name TEXT NOT NULL,
    slot BIGINT NOT NULL,
    -- Rises with each seat taken, so that seats load in the order of arrival.
    arrival BIGINT NOT NULL,
    PRIMARY KEY (session_id, player_id)
);
