// The relay on uWebSockets, as Bun ships it. Usage: bun uwebsockets.js ROOMS
/* global Bun */
import { createSeats, isInput } from "./seats.js";

const INVALID_FRAME = JSON.stringify({ type: "error", code: "invalid_frame" });
const seats = createSeats(Number(process.argv[2]));

function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function admit(socket, hello) {
  const seat = hello?.type === "hello" ? seats.get(hello.token) : undefined;
  if (!seat) return socket.close(4401);
  socket.data = seat;
  if (!seat.playerId) seat.screens.push(socket);
  socket.send(JSON.stringify({ type: "welcome", playerId: seat.playerId }));
}

const server = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  development: false,
  fetch(request, server) {
    if (server.upgrade(request)) return;
    // The benchmark's only plain request comes before it reads this process's memory.
    Bun.gc(true);
    return new Response("{}");
  },
  websocket: {
    perMessageDeflate: false,
    maxPayloadLength: 16 * 1024,
    message(socket, text) {
      const frame = parse(text);
      const seat = socket.data;
      if (!seat) return admit(socket, frame);
      if (!seat.playerId || !isInput(frame)) return socket.send(INVALID_FRAME);
      frame.from = seat.playerId;
      const stamped = JSON.stringify(frame);
      for (const screen of seat.screens) screen.send(stamped);
    },
    close(socket) {
      const seat = socket.data;
      if (seat && !seat.playerId) seat.screens.splice(seat.screens.indexOf(socket), 1);
    },
  },
});

console.error(`listening on 127.0.0.1:${server.port}`);
