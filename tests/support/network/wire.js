// A TCP proxy that stands for the network between one device and the broker.
import { once } from "node:events";
import { connect, createServer } from "node:net";

class Wire {
  #connections = new Set();
  #unplugged = false;

  constructor(target, carry) {
    this.server = createServer({ noDelay: true }, (device) => {
      if (this.#unplugged) return device.destroy();
      const broker = connect({ host: target.hostname, port: target.port, noDelay: true });
      const connection = { device, broker, up: true, down: true };
      this.#connections.add(connection);
      for (const [from, to, way] of [
        [device, broker, "up"],
        [broker, device, "down"],
      ]) {
        from.on("data", (bytes) => connection[way] && carry(() => to.write(bytes)));
        from.on("close", () => connection[way] && carry(() => to.end()));
        from.on("error", () => {});
      }
    });
  }

  /** The same address on the broker, reached through this wire. */
  route(url) {
    return Object.assign(new URL(url), { port: this.server.address().port }).href;
  }

  /** Open connections stop carrying anything, even a close. New ones work. */
  silence(ways = ["up", "down"]) {
    for (const connection of this.#connections) for (const way of ways) connection[way] = false;
  }

  cut() {
    for (const { device, broker } of this.#connections) {
      device.destroy();
      broker.destroy();
    }
    this.#connections.clear();
  }

  unplug() {
    this.#unplugged = true;
    this.cut();
  }

  plugIn() {
    this.#unplugged = false;
  }
}

/** `carry` is handed each delivery, in order, and may put it off. */
export async function startWire(t, brokerUrl, carry = (deliver) => deliver()) {
  const target = new URL(brokerUrl);
  const wire = new Wire(target, carry);
  await once(wire.server.listen(0, target.hostname), "listening");
  t.after(() => {
    wire.unplug();
    wire.server.close();
  });
  return wire;
}
