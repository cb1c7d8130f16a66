// Every sound, made from oscillators and noise.
import { isPaused } from "../rules/game.js";

/** @import { Game, GameEvent, Phase } from "../rules/game.js" */

/** Beyond this many at once, new sounds are skipped. */
const MAX_VOICES = 24;
/** Tunes are in semitones from the A above middle C. */
const BASS_LINE = [-24, -12, -17, -12, -24, -12, -17, -14, -28, -16, -21, -16, -26, -14, -19, -14];
/** @type {Record<Phase, number[]>} */
const JINGLES = {
  lobby: [],
  countdown: [0],
  playing: [12, 12],
  result: [3, 7, 10, 15],
  podium: [3, 3, 3, 7, 10, 7, 10, 15, 15, 19],
};

/** @param {number} semitones */
const hertz = (semitones) => 440 * 2 ** (semitones / 12);

export class Sound {
  /** @param {HTMLElement} mutedHint  Shown while the browser wants a gesture before it plays sound. */
  constructor(mutedHint) {
    const audio = (this.audio = new AudioContext());
    this.voices = 0;
    this.beat = 0;
    this.nextBeatAt = 0;
    this.noise = audio.createBuffer(1, audio.sampleRate, audio.sampleRate);
    const samples = this.noise.getChannelData(0);
    for (let i = 0; i < samples.length; i++) samples[i] = Math.random() * 2 - 1;

    const showHint = () => (mutedHint.hidden = audio.state === "running");
    audio.addEventListener("statechange", showHint);
    showHint();
    for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => audio.resume());
  }

  /** @param {GameEvent} event */
  play(event) {
    switch (event.type) {
      case "phase":
        return this.tune(JINGLES[event.phase], 0.13);
      case "count":
        return this.tune(JINGLES.countdown, 0.13);
      case "spawn":
        return this.tone("sine", 300, 700, 0.12, 0.1);
      case "dash":
        return this.hiss(900, 3500, 0.2, 0.25);
      case "throw":
        return this.tone("sine", 1300, 400, 0.8, 0.05);
      case "bump":
        return this.tone(
          "sine",
          190 + event.force * 10,
          60,
          0.2,
          Math.min(0.45, 0.08 + event.force * 0.03),
        );
      case "splash":
        this.tone("sine", 600, 110, 0.3, 0.2);
        return this.hiss(2500, 300, 0.7, 0.45);
      case "snowball":
        return this.hiss(700, 120, 0.25, 0.5);
      case "sink":
        return this.hiss(500, 200, 0.15, 0.07);
      case "power":
        if (event.power === "shock") this.tone("sawtooth", 200, 35, 0.5, 0.2);
        return this.tune([7, 12, 16, 19], 0.05);
    }
  }

  /** Plays the bass line, which hurries as the floe shrinks. @param {Game} game */
  keepBeat(game) {
    if (game.phase !== "playing" || isPaused(game)) return;
    // Notes are queued a little ahead, so a late frame does not make the beat limp.
    const now = this.audio.currentTime;
    if (this.nextBeatAt > now + 0.1) return;
    const startsAt = Math.max(now, this.nextBeatAt);
    const pitch = hertz(BASS_LINE[this.beat++ % BASS_LINE.length]);
    this.tone("triangle", pitch, pitch, 0.2, 0.14, startsAt - now);
    this.nextBeatAt = startsAt + Math.max(0.13, 0.23 - game.arena.floe.age * 0.003);
  }

  /** @param {number[]} notes @param {number} spacing */
  tune(notes, spacing) {
    notes.map(hertz).forEach((pitch, index) => {
      this.tone("square", pitch, pitch, spacing * 2, 0.06, index * spacing);
    });
  }

  /**
   * A note that slides from one pitch to another.
   * @param {OscillatorType} type @param {number} from @param {number} to @param {number} seconds @param {number} volume
   */
  tone(type, from, to, seconds, volume, delay = 0) {
    if (!this.hasVoice()) return;
    const oscillator = this.audio.createOscillator();
    oscillator.type = type;
    const start = this.audio.currentTime + delay;
    glide(oscillator.frequency, from, to, start, seconds);
    this.voice(oscillator, oscillator, start, seconds, volume);
  }

  /**
   * Noise through a filter that slides from one pitch to another.
   * @param {number} from @param {number} to @param {number} seconds @param {number} volume
   */
  hiss(from, to, seconds, volume) {
    if (!this.hasVoice()) return;
    const source = this.audio.createBufferSource();
    source.buffer = this.noise;
    const filter = this.audio.createBiquadFilter();
    filter.type = "bandpass";
    source.connect(filter);
    glide(filter.frequency, from, to, this.audio.currentTime, seconds);
    this.voice(source, filter, this.audio.currentTime, seconds, volume);
  }

  hasVoice() {
    return this.audio.state === "running" && this.voices < MAX_VOICES;
  }

  /**
   * @param {AudioScheduledSourceNode} source @param {AudioNode} output
   * @param {number} start @param {number} seconds @param {number} volume
   */
  voice(source, output, start, seconds, volume) {
    const fader = this.audio.createGain();
    glide(fader.gain, volume, 0.002, start, seconds);
    output.connect(fader).connect(this.audio.destination);
    this.voices++;
    source.onended = () => this.voices--;
    source.start(start);
    source.stop(start + seconds);
  }
}

/** @param {AudioParam} value @param {number} from @param {number} to @param {number} start @param {number} seconds */
function glide(value, from, to, start, seconds) {
  value.setValueAtTime(from, start);
  value.exponentialRampToValueAtTime(to, start + seconds);
}
