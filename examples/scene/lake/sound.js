const DRONE_HZ = [110, 164.8, 220.6];
/** A pentatonic scale, in semitones above A: any of its notes sound well together. */
const SCALE = [0, 3, 5, 7, 10, 12, 15, 17, 19];
const CHIME_S = 1.8;

/** A soft chord that never stops, and a chime for each lantern. */
export class Sound {
  constructor() {
    this.audio = new AudioContext();
    for (const pitch of DRONE_HZ) this.play(pitch).volume.gain.value = 0.03;
    for (const gesture of ["keydown", "pointerup"]) {
      addEventListener(gesture, () => this.audio.resume());
    }
  }

  /** @param {number} across From 0 at the left, which is low, to 1 at the right. */
  chime(across) {
    const step = Math.max(0, Math.min(SCALE.length - 1, Math.floor(across * SCALE.length)));
    const { tone, volume } = this.play(440 * 2 ** (SCALE[step] / 12));
    const now = this.audio.currentTime;
    volume.gain.setValueAtTime(0, now);
    volume.gain.linearRampToValueAtTime(0.16, now + 0.01);
    volume.gain.exponentialRampToValueAtTime(0.001, now + CHIME_S);
    tone.stop(now + CHIME_S);
  }

  /** @param {number} frequency */
  play(frequency) {
    const tone = new OscillatorNode(this.audio, { frequency });
    const volume = new GainNode(this.audio);
    tone.connect(volume).connect(this.audio.destination);
    tone.start();
    return { tone, volume };
  }
}
