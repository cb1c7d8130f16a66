// Never run. Each expected error shows that a declaration is not `any`.
import { BrokerError, createClient } from "castbroker/server";
import { createRoom } from "castbroker/testing";

// @ts-expect-error
(await createRoom().join()).slot.toFixed();

const { cast, accounts, notifications } = createClient({ brokerUrl: "" });
const link = await accounts.verifyLinkToken("token");
if (link.valid) link.gameUserId.trim();
// @ts-expect-error
else link.gameUserId;
// @ts-expect-error
await notifications.send({ recipient: {}, notification: { type: "", title: "", body: "" } });
// @ts-expect-error
await cast.createSession({ gameId: "no gameUrl" }).catch((error) => error instanceof BrokerError);
// @ts-expect-error
await cast.updateRoom("id", { locked: "yes" });
for await (const event of cast.follow("id")) {
  if (event.type === "player") event.slot.toFixed();
  // @ts-expect-error
  else if (event.type === "ended") event.slot;
}
