import { refusal } from "./refusal.js";

/** The game's server, which may do all that a host may. */
export const HOST = "host";

/**
 * The host's REST routes.
 * @param {import("./broker.js").MemoryBroker} broker
 * @param {string} caller
 * @param {string} request A method, a space, and a route under the session's URL.
 * @param {any} body
 */
export function answer(broker, caller, request, body) {
  /** @param {string} playerId */
  function find(playerId) {
    const member = broker.member(playerId);
    if (!member) throw refusal(404, "player_not_found", "no player of this room has that id");
    return member;
  }

  const [, removed] = /^DELETE \/players\/(.*)/.exec(request) || [];
  if (broker.ended && request !== "DELETE ") {
    throw refusal(410, "session_ended", "the session has ended");
  }
  if (caller !== HOST && !broker.member(caller))
    throw refusal(403, "seat_gone", "the seat is gone");
  const [, claimId] = /^POST \/claims\/(.*)/.exec(request) || [];
  if (claimId !== undefined) {
    broker.claims.answer(caller, claimId, body.allow);
    return {};
  }
  if (![HOST, broker.hostId, removed].includes(caller)) {
    throw refusal(403, "forbidden", "only the host may do this");
  }
  if (removed !== undefined) {
    broker.remove(find(removed), removed === caller ? "left" : "removed");
    return { status: "removed", playerId: removed };
  }
  switch (request) {
    case "PATCH ":
      broker.setRules(body);
      return broker.roomView(true);
    case "POST /code": {
      const joinCode = broker.renewCode();
      return { joinCode, joinUrl: `memory:join?code=${joinCode}` };
    }
    case "POST /receiver":
      broker.revokeScreen();
      return { receiverUrl: "memory:cast", receiverToken: "" };
    case "POST /host":
      if (caller !== HOST && body.playerId !== HOST && !find(body.playerId).connection) {
        throw refusal(409, "player_away", "that player is away");
      }
      broker.handOver(body.playerId === HOST ? HOST : find(body.playerId).playerId);
      return body;
    case "POST /state":
      broker.kept = { state: body.data, stateFrom: HOST };
      broker.broadcast(broker.connections(), { type: "state", data: body.data, from: HOST });
      return { status: "stored" };
    case "POST /messages": {
      const { data, to } = body;
      const connections = broker.connections(
        !to || to === "players" || to === "screens" ? to : find(to).playerId,
      );
      broker.broadcast(connections, { type: "message", data, from: HOST });
      return { recipients: connections.length };
    }
    case "DELETE ":
      broker.end();
      return { status: "terminated" };
    default:
      throw refusal(404, "pairing_not_found", "a room in memory has no TVs to pair with");
  }
}
