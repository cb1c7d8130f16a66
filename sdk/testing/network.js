/** The close code on which the SDK opens its next socket with no wait. */
export const RECONNECT_NOW = 4002;
/** Enough turns of the microtask queue for a listener's own promises to send what they will. */
const QUIET_TURNS = 20;
const MAX_TURNS = 1000000;

/**
 * The broker's end of a socket.
 * @typedef {object} Connection
 * @property {string} token
 * @property {(frame: import("../internal/frames.js").BrokerFrame | import("../internal/frames.js").InputFrame) => void} send
 * @property {(code: number) => void} close
 */

/** Stand-ins for WebSockets. They deliver in microtasks, so fake timers do not hold them up. */
export class Network {
  /** @param {{ handleFrame(connection: Connection, frame: any): void, handleClose(connection: Connection): void }} broker */
  constructor(broker) {
    this.broker = broker;
    this.deliveries = 0;
    /** @type {Map<string, Connection>} Each token's newest. */
    this.connections = new Map();
    /** @type {Set<string>} */
    this.unplugged = new Set();
  }

  /**
   * @param {string} token
   * @returns {WebSocket}
   */
  open(token) {
    const { broker } = this;
    /** @type {any} */
    const socket = {
      readyState: 0,
      bufferedAmount: 0,
      send: (/** @type {string} */ text) =>
        this.later(() => broker.handleFrame(connection, JSON.parse(text))),
      close: () => this.later(() => broker.handleClose(connection)),
    };
    /** @type {(handler: string, event?: object) => void} */
    const fire = (handler, event) => this.later(() => socket[handler] && socket[handler](event));
    /** @type {Connection} */
    const connection = {
      token,
      send: (frame) => fire("onmessage", { data: JSON.stringify(frame) }),
      close(code) {
        socket.readyState = 3;
        fire("onclose", { code });
      },
    };
    this.connections.set(token, connection);
    if (!this.unplugged.has(token)) {
      socket.readyState = 1;
      fire("onopen");
    }
    return socket;
  }

  /** @param {string} token */
  unplug(token) {
    this.unplugged.add(token);
    this.redial(token);
  }

  /** @param {string} token */
  plugIn(token) {
    if (this.unplugged.delete(token)) this.redial(token);
  }

  /** @param {string} token */
  redial(token) {
    const connection = this.connections.get(token);
    if (connection) connection.close(RECONNECT_NOW);
  }

  async settle() {
    for (let turns = 0, quiet = 0; quiet < QUIET_TURNS; turns++) {
      if (turns > MAX_TURNS) throw new Error("The screen and the players never stop talking.");
      const before = this.deliveries;
      await undefined;
      quiet = this.deliveries === before ? quiet + 1 : 0;
    }
  }

  /** @param {() => void} deliver */
  later(deliver) {
    Promise.resolve().then(() => {
      this.deliveries++;
      deliver();
    });
  }
}
