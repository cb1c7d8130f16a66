// Asks every node about a room, over and over. With --node-url, each answer names the home that gave it.
import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { until } from "../wait.js";

const ASK_EVERY_MS = 100;

class Homes {
  /** In the order of their arrival. */
  #answers = [];
  #isWatching = true;
  #asking;

  constructor(cluster, session) {
    Object.assign(this, { cluster, session });
    this.#asking = Promise.all(cluster.nodes.map((node) => this.#keepAsking(node)));
  }

  async #keepAsking(node) {
    const { sessionId, sessionToken } = this.session;
    while (this.#isWatching) {
      const askedAt = performance.now();
      const outcome = await node.call("GET", `/cast/session/${sessionId}`, sessionToken).then(
        ({ socketUrl }) => ({ status: 200, home: this.cluster.nodeOf(socketUrl).url }),
        ({ status, message }) => ({ status: status ?? message }),
      );
      this.#answers.push({ node, askedAt, answeredAt: performance.now(), ...outcome });
      await pause(ASK_EVERY_MS);
    }
  }

  stop() {
    this.#isWatching = false;
  }

  get #served() {
    return this.#answers.filter(({ home }) => home);
  }

  /** The URL of each node that has been the home, from the first. */
  get inTurn() {
    return [...new Set(this.#served.map(({ home }) => home))];
  }

  firstAnswerAwayFrom(node) {
    return this.#served.find(({ home }) => home !== node.url)?.answeredAt;
  }

  /** Each node's last answer, if it was asked after `time`. */
  #latest(time) {
    return this.cluster.nodes.map((node) =>
      this.#answers.findLast((answer) => answer.node === node && answer.askedAt > time),
    );
  }

  /** Waits for each node to answer a question that was asked after `time`, and gives the statuses. */
  async answersAfter(time) {
    await until("an answer from each node", () => this.#latest(time).every(Boolean));
    return this.#latest(time).map(({ status }) => status);
  }

  agree() {
    const now = performance.now();
    return until("the nodes to agree on a home", () =>
      this.#latest(now).every((answer, _, [first]) => answer?.home && answer.home === first.home),
    );
  }

  /** No node answered as the home if it was asked after its successor had answered. */
  async assertOneAtATime() {
    this.stop();
    await this.#asking;
    const { inTurn } = this;
    for (const [turn, successor] of inTurn.entries()) {
      const { answeredAt } = this.#served.find(({ home }) => home === successor);
      const isStale = ({ home, askedAt }) => inTurn.indexOf(home) < turn && askedAt > answeredAt;
      assert.equal(this.#served.filter(isStale).length, 0, "the room had two homes at once");
    }
    const surprises = this.#answers.filter(({ status }) => status !== 200 && status !== 503);
    assert.deepEqual([...new Set(surprises.map(({ status }) => status))], []);
  }
}

export async function watchHomes(t, cluster, session) {
  const homes = new Homes(cluster, session);
  t.after(() => homes.stop());
  await homes.agree();
  return homes;
}
