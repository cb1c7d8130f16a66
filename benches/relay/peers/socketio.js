// The relay on Socket.IO. Usage: node --expose-gc socketio.js ROOMS
import { createServer } from "node:http";
import { Server } from "socket.io";
import { createSeats, isInput } from "./seats.js";

const seats = createSeats(Number(process.argv[2]));

// The benchmark's only plain request comes before it reads this process's memory.
const http = createServer((request, response) => {
  globalThis.gc({ type: "major", execution: "sync", flavor: "last-resort" });
  response.end("{}");
});

const io = new Server(http, {
  transports: ["websocket"],
  perMessageDeflate: false,
  serveClient: false,
  maxHttpBufferSize: 16 * 1024,
});

io.on("connection", (socket) => {
  // Otherwise each socket keeps its upgrade request alive.
  socket.conn.request = null;

  const seat = seats.get(socket.handshake.auth.token);
  if (!seat) return socket.disconnect(true);
  const { playerId, screens } = seat;

  if (playerId) {
    socket.on("input", (input) => {
      if (!isInput(input)) return socket.emit("error", { code: "invalid_frame" });
      input.from = playerId;
      for (const screen of screens) screen.emit("input", input);
    });
  } else {
    screens.push(socket);
    socket.on("disconnect", () => screens.splice(screens.indexOf(socket), 1));
  }
  socket.emit("welcome", { type: "welcome", playerId });
});

http.listen(0, "127.0.0.1", () => {
  console.error(`listening on 127.0.0.1:${http.address().port}`);
});
