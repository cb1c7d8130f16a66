import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";
import { binary, startBroker } from "../support/broker.js";
import { startBrowser } from "../support/browsers/chromium.js";
import { shows } from "../support/pages/cast.js";
import { APP_ID, makeCertificate, startChromecast } from "../support/tv/chromecast.js";
import { startCastDevice } from "../support/tv/sender.js";

const cast = async (...args) => (await promisify(execFile)(binary, ["cast", ...args])).stdout;
const fails = (run, complaint) =>
  assert.rejects(run, ({ code, stderr }) => {
    assert.match(stderr, complaint);
    assert.doesNotMatch(stderr, /token=\w/);
    return code === 1;
  });

test("castbroker cast", async (t) => {
  const broker = await startBroker(t, { command: ["demo"] });
  const party = await (await fetch(`${broker.url}/party`)).json();
  const page = await startCastDevice(await startBrowser(t), broker);
  const { tls, text } = makeCertificate();
  assert.match(text, /Version: 1 /);
  const launch = (url, ...args) => cast(url, "--cast-app-id", APP_ID, ...args);

  await t.test("says when there is no device", () =>
    fails(cast("--wait", "1s"), /no Cast device answered/),
  );

  await startChromecast(t, { name: "Kitchen", tls, isSpeaker: true });
  const den = await startChromecast(t, { name: "Den TV é", tls, page });
  const byAddress = ["--device", den.address];

  await t.test(
    "finds the only device with a screen, and shows the link that demo printed",
    async () => {
      assert.equal(await launch(await broker.link("TV")), "The session is on Den TV é.\n");
      await shows(page.tv, "#join-code", party.joinCode);
    },
  );

  await t.test("does not launch an app that is running", async () => {
    den.launches = 0;
    await launch(party.receiverUrl, ...byAddress);
    assert.equal(den.launches, 0);
  });

  await t.test("launches again when the device cancels, but not for ever", async () => {
    await cast("--stop", ...byAddress);
    den.cancels = Infinity;
    await fails(launch(party.receiverUrl, ...byAddress), /CANCELLED/);
    Object.assign(den, { launches: 0, cancels: 2 });
    await launch(party.receiverUrl, ...byAddress);
    assert.equal(den.launches, 3);
    await shows(page.tv, "#join-code", party.joinCode);
  });

  await t.test("passes on why a launch or a link was refused", async () => {
    const { receiverUrl } = party;
    await fails(cast(receiverUrl, ...byAddress), /--cast-app-id is missing/);
    den.launches = 0;
    await fails(cast(receiverUrl, "--cast-app-id", "0000", ...byAddress), /NOT_FOUND/);
    assert.equal(den.launches, 1);
    await fails(launch(`${receiverUrl}x`, ...byAddress), /This link does not work/);
    await fails(launch(receiverUrl.split("#")[0], ...byAddress), /is not a receiverUrl/);
    await shows(page.tv, "#join-code", party.joinCode);
  });

  const stuck = { launch: () => new Promise(() => {}) };
  const attic = await startChromecast(t, {
    name: "Attic\x1b[2J",
    tls: { ...tls, maxVersion: "TLSv1.2" },
    page: stuck,
  });

  await t.test("lists several devices, and will not guess among them", async () => {
    await assert.rejects(launch(party.receiverUrl), ({ stdout, stderr }) => {
      assert.match(stdout, new RegExp(`^Den TV é +Chromecast +${den.address}$`, "m"));
      assert.match(stdout, new RegExp(`^Attic \\[2J +Chromecast +${attic.address}$`, "m"));
      return /several devices; choose one with --device/.test(stderr);
    });
  });

  await t.test(
    "keeps pinging, then gives up on an app that never starts, over TLS 1.2",
    async () => {
      const run = launch(party.receiverUrl, "--device", attic.address, "--device-timeout", "6s");
      await fails(run, /has not started the app/);
      assert.ok(attic.pings > 0);
    },
  );

  await t.test("says at once that a device has closed the connection", async () => {
    attic.isClosing = true;
    await fails(launch(party.receiverUrl, "--device", attic.address), /closed the connection/);
  });

  await t.test("stops its own app, on a device chosen by name, and no other app", async () => {
    const stop = () => cast("--stop", "--device", "den tv É", "--wait", "30s");
    assert.equal(await stop(), "Stopped on Den TV é.\n");
    assert.notEqual(den.app.appId, APP_ID);
    assert.equal(await stop(), "Nothing to stop on Den TV é.\n");
  });
});
