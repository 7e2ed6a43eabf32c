// Sends a recording's samples in order, and holds them until the computer acknowledges them.

const MOST_SAMPLES = 2000;
const LONGEST_MESSAGE_MS = 60000;
const EVERY_MS = 1000;

export class Sender {
  sent = 0;
  isOffline = false;
  refusal = "";
  isDone = false;
  #ending = null;

  // `samples` is the recording's own list, which goes on growing.
  constructor(about, samples) {
    this.about = about;
    this.samples = samples;
    this.#run();
  }

  finish(how) {
    this.#ending = how;
  }

  async #run() {
    while (!this.isDone) {
      const batch = this.#nextBatch();
      if (this.#ending === "cancelled") {
        this.isDone = !this.samples.length || (await this.#post({ cancelled: true }));
      } else if (batch.length) {
        const offset_min = -new Date(batch[0][0]).getTimezoneOffset();
        if (await this.#post({ samples: batch, offset_min })) this.sent += batch.length;
      } else {
        this.isDone = this.#ending !== null;
      }
      const hasBacklog = this.#ending !== null || this.samples.length - this.sent > MOST_SAMPLES;
      const mayHurry = hasBacklog && !this.isOffline && !this.refusal;
      await new Promise((resolve) => setTimeout(resolve, mayHurry ? 25 : EVERY_MS));
    }
  }

  #nextBatch() {
    const batch = this.samples.slice(this.sent, this.sent + MOST_SAMPLES);
    return batch.filter(([time]) => time - batch[0][0] <= LONGEST_MESSAGE_MS);
  }

  // Sending twice does no harm, so every failure is tried again.
  async #post(content) {
    try {
      const reply = await fetch("samples", {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ ...this.about, ...content }),
        signal: AbortSignal.timeout(15000),
      });
      this.isOffline = false;
      this.refusal = reply.ok ? "" : await reply.text();
      return reply.ok;
    } catch {
      this.isOffline = true;
      return false;
    }
  }
}
