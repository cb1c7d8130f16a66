// Nobody is sent state older than what they have seen, and everyone gets each message once.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "../../sdk/server.js";
import { openSocket } from "../support/rooms/socket.js";
import { holds, openPlayer, openScreen, record } from "../support/sdk/clients.js";
import { startStage } from "../support/sdk/devices.js";

test("state and messages", async (t) => {
  const stage = await startStage(t);
  const { broker, key } = stage;
  const push = (session, data) => session.call("POST", "/state", { data });

  async function openRoom(t) {
    const session = await stage.createSession(t, { directPath: false });
    const screen = await openScreen(t, session);
    const player = await openPlayer(t, await session.addSeat());
    return { session, screen, player, states: record(player, "state") };
  }
  async function stateForNewcomer(t, session) {
    const { socketUrl, sessionToken } = await session.addSeat();
    return (await openSocket(t, socketUrl, sessionToken)).welcome.state;
  }
  /** Whoever is `late` stays cut off. */
  async function restart(signal, ...late) {
    for (const { wire } of late) wire.unplug();
    await broker.kill(signal);
    await broker.start();
  }

  for (const signal of ["SIGKILL", "SIGTERM"]) {
    await t.test(`a push that a screen has replaced does not return after ${signal}`, async (t) => {
      const { session, screen, player, states } = await openRoom(t);
      await push(session, "A");
      await holds(() => screen.state === "A");
      screen.setState("B");
      await holds(() => player.state === "B");

      const welcomes = record(player, "ready");
      await restart(signal, screen);
      await holds(() => welcomes.length);
      assert.equal(await stateForNewcomer(t, session), signal === "SIGTERM" ? "B" : null);
      screen.wire.plugIn();
      await holds(() => screen.status === "connected");
      screen.send("in step");
      await new Promise((resolve) => player.on("message", resolve));
      assert.equal(await stateForNewcomer(t, session), "B");
      assert.deepEqual([screen.state, states], ["B", ["A", "B"]]);
    });
  }

  await t.test("a push that a screen missed outlasts its older state, and a crash", async (t) => {
    const { session, screen, player, states } = await openRoom(t);
    screen.setState("A");
    await holds(() => player.state === "A");
    screen.wire.unplug();
    await push(session, "B");
    await holds(() => player.state === "B");
    await restart("SIGKILL");
    screen.wire.plugIn();
    await holds(() => screen.state === "B" && player.status === "connected");
    assert.deepEqual([await stateForNewcomer(t, session), states], ["B", ["A", "B"]]);
  });

  await t.test("a screen that returns does not undo what another has set", async (t) => {
    const { session, screen, player, states } = await openRoom(t);
    screen.setState("A");
    await holds(() => player.state === "A");
    screen.wire.unplug();
    (await openScreen(t, session)).setState("B");
    await holds(() => player.state === "B");
    screen.wire.plugIn();
    await holds(() => screen.state === "B");
    assert.deepEqual([await stateForNewcomer(t, session), states], ["B", ["A", "B"]]);
  });

  await t.test("a phone that is ahead of the broker, by its channel, stays ahead", async (t) => {
    const { session, tv, phone } = await stage.pair(t, "direct");
    const sees = (state) => phone.until((cast, state) => cast.state === state, state);
    async function setWhileCutOff(state) {
      const { length } = await phone.events("ready");
      for (const { wire } of [tv, phone]) wire.unplug();
      for (const it of [tv, phone]) await it.until((cast) => cast.status === "reconnecting");
      await tv.run((cast, state) => cast.setState(state), state);
      await sees(state);
      phone.wire.plugIn();
      await phone.events("ready", length + 1);
      assert.equal(await phone.run((cast) => cast.state), state);
      tv.wire.plugIn();
      await tv.connected();
      await phone.onPath("direct");
    }

    await push(session, "pushed");
    await Promise.all([sees("pushed"), tv.events("state", 1)]);
    await setWhileCutOff("over a push");
    await setWhileCutOff("over its own");
    await tv.run((cast) => cast.setState("last"));
    await sees("last");
    assert.deepEqual(await phone.events("state"), [
      "pushed",
      "over a push",
      "over its own",
      "last",
    ]);
  });

  await t.test("while a phone has only its channel, everyone gets a message once", async (t) => {
    const session = await stage.createSession(t, { maxPlayers: 3, audience: true });
    const [tv, phone] = await Promise.all([session.openTv(), session.openPhone()]);
    const others = [];
    for (const name of ["Bob", "Cy", "In the audience"]) {
      others.push(await openPlayer(t, await session.addSeat(name)));
    }
    assert.equal(others[2].audience.place, 1);
    const heard = others.map((player) => record(player, "message"));
    const following = createClient({ brokerUrl: broker.url, key }).cast.follow(session.sessionId);
    await following.next();
    await phone.onPath("direct");

    phone.wire.unplug();
    await holds(() => others[0].players[0].status === "away");
    // The relay keeps order, so the TV has heard of that by the time that it has this.
    others[0].send("press", 1);
    await tv.pressesThrough(1);
    await tv.run((cast) => ["first", "last"].forEach((word) => cast.send(word)));
    const followed = [];
    for await (const { type, data } of following) {
      if (type === "message") followed.push(data);
      if (data === "last") break;
    }
    await holds(() => heard.every((messages) => messages.includes("last")));
    for (const messages of [await phone.events("message", 2), ...heard, followed]) {
      assert.deepEqual(messages, ["first", "last"]);
    }
  });

  await t.test("what JSON cannot hold is a TypeError, in a framed game too", async (t) => {
    const { tv, phone } = await stage.pair(t, "relay", { framed: true });
    const failureOf = (cast, method) => {
      try {
        cast[method](...(cast.host ? ["photo"] : []), { photo: new Blob(["hello"]) });
      } catch (error) {
        return error.name;
      }
    };
    for (const [device, method] of [
      [phone, "send"],
      [tv, "send"],
      [tv, "setState"],
    ]) {
      assert.equal(await device.run(failureOf, method), "TypeError");
    }
    await phone.press(1);
    assert.equal((await tv.events("input", 1))[0].inputType, "press");
  });
});
