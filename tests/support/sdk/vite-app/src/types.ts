// Never run. Each expected error shows that a declaration is not `any`.
import { mountLayout } from "castbroker/layout";
import { showOverlay } from "castbroker/overlay";
import { connectPlayer, type Player } from "castbroker/player";
import { usePlayer } from "castbroker/react";
import { connectScreen } from "castbroker/screen";
import * as sender from "castbroker/sender";
import { createStream } from "castbroker/stream";
import "castbroker/stream-canvas";

const player: Player = connectPlayer();
showOverlay(player);
// @ts-expect-error
player.room?.maxPlayers.toUpperCase();
// @ts-expect-error
connectScreen().on("inptu", () => {});
// @ts-expect-error
connectScreen().setLayout({ controls: [{ type: "choice", id: "no options" }] });
// @ts-expect-error
usePlayer({ player: (seat) => seat.status === "gone" });
// @ts-expect-error
mountLayout(document.body, connectScreen());
// @ts-expect-error
createStream({ url: 7 });
// @ts-expect-error
sender.cast.nothing;
