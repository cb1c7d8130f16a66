/**
 * Named events that each carry one value.
 * @template {Record<string, any>} Events
 */
export class Emitter {
  constructor() {
    /** @type {Map<keyof Events, ((value: any) => void)[]>} */
    this.listeners = new Map();
  }

  /**
   * @template {keyof Events} Name
   * @param {Name} name
   * @param {(value: Events[Name]) => void} listener
   * @returns {() => void} Stops listening.
   */
  on(name, listener) {
    // Lists are replaced, never changed, so a listener may unsubscribe in the middle of an emit.
    const current = () => this.listeners.get(name) || [];
    this.listeners.set(name, [...current(), listener]);
    return () => {
      const others = current().filter((other) => other !== listener);
      this.listeners.set(name, others);
    };
  }

  /** @param {keyof Events} name */
  isHeard(name) {
    return (this.listeners.get(name) || []).length > 0;
  }

  /**
   * @template {keyof Events} Name
   * @param {Name} name
   * @param {Events[Name]} [value]
   */
  emit(name, value) {
    for (const listener of this.listeners.get(name) || []) {
      try {
        listener(value);
      } catch (error) {
        // A game's bug must reach its console without unwinding through the SDK.
        setTimeout(() => {
          throw error;
        });
      }
    }
  }
}
