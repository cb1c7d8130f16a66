// Generated from src/cast/frames by `UPDATE=1 cargo test typescript`.

export type ClientFrame = { "type": "hello" } & Hello | { "type": "input", to?: string, inputType: string, inputData: unknown, seq?: number, delivery?: unknown, latest?: boolean, } | { "type": "leave" } | { "type": "message", data: unknown, to?: string, except?: Array<string>, } | { "type": "state", data: unknown, stamp?: string, } | { "type": "activity" } | { "type": "link", to: string, data: unknown, } | { "type": "ping", data?: unknown, };

export type Hello = { token: string, reliable?: boolean, screenId?: string, };

export type BrokerFrame = { "type": "welcome" } & Welcome | { "type": "player" } & PlayerView | { "type": "room" } & RoomView | { "type": "audience" } & AudienceView | { "type": "claims", claims: Array<ClaimView>, } | { "type": "screen", status: Presence, screenId: string, reliable: boolean, } | { "type": "message", data: unknown, from?: PlayerId, to?: string, } | { "type": "state", data: unknown, from?: PlayerId, stamp?: string, } | { "type": "link", from: string, data: unknown, } | { "type": "pong", data?: unknown, } | { "type": "snapshot", room: RoomView, players: Array<PlayerView>, screens: Array<ScreenView>, state: unknown, } | { "type": "ended", reason: string, } | { "type": "error", code: string, message: string, };

export type Welcome = { role: WelcomedAs, playerId?: PlayerId, screenId?: string, joinCode?: JoinCode, audience?: AudienceView, room: RoomView, players: Array<PlayerView>, screens: Array<ScreenView>, sessionData: unknown, state: unknown, stateFrom?: PlayerId, stateStamp?: string, directPath: boolean, iceServers: Array<IceServer>, limits: Limits, features?: Array<string>, };

export type WelcomedAs = "player" | "screen";

export type Limits = { frameBytes: number, inputsPerSecond: number, idleSeconds: number, };

export type IceServer = { urls: Array<string>, username?: string, credential?: string, };

export type PlayerId = string;

export type JoinCode = string;

export type Presence = "joined" | "away" | "left";

export type PlayerView = { playerId: PlayerId, name: string, status: Presence, slot: number, host: boolean, reliable?: boolean, };

export type ScreenView = { screenId: string, reliable: boolean, };

export type RoomView = { locked: boolean, hasPassword: boolean, codeHidden: boolean, maxPlayers: number, audience: number, joinCode?: JoinCode, };

export type AudienceView = { name: string, place: number, };

export type ClaimView = { claimId: string, playerId: PlayerId, name: string, };

export type InputFrame = { type: "input", from: string, age?: number } & { inputType: string, inputData: unknown, seq?: number, delivery?: unknown, latest?: boolean, };
