// A broadcast in the style of Trickle (RFC 6206). The first node has news, and all pass on the version that they hold:
// often while neighbours disagree, ever less often while they agree, and not at all if enough others have just done so.
import { BROADCAST, bytes, defineMac, SlotLayout, word } from 'minislot/hal';

const ADVERT = 8;
const NEWS = Uint8Array.of(0xc0, 0xff, 0xee, 0x42);

export default defineMac({
  name: 'trickle',
  options: {
    shortest: { type: 'integer', default: 8, min: 2, max: 1024 },
    doublings: { type: 'integer', default: 6, min: 0, max: 20 },
    enough: { type: 'integer', default: 2, min: 1, max: 255 },
  },
  memory: {
    version: word('kept'),
    news: bytes('kept', NEWS.length),
    // The interval's length, how far into it this node is, and when it may speak, in slots.
    interval: word('kept'),
    elapsed: word('kept'),
    speaksAt: word('kept'),
    agreeing: word('kept'),
  },
  kinds: { ADVERT },
  counters: ['reached', 'sent', 'suppressed'],
  layout: () => new SlotLayout(1, 1, { controlBytes: NEWS.length }),
  create(radio, { shortest, doublings, enough }) {
    const { memory } = radio;

    function begin(interval: number): void {
      memory.interval = interval;
      memory.elapsed = memory.agreeing = 0;
      memory.speaksAt = interval - radio.below(interval >> 1);
    }

    function learn(version: number, news: Uint8Array): void {
      memory.version = version;
      memory.news.set(news);
      radio.count('reached');
      radio.log(`has version ${version}`);
    }

    if (radio.address === 0) learn(1, NEWS);
    begin(shortest);
    return {
      onSlot() {
        if (memory.elapsed === memory.interval) begin(Math.min(2 * memory.interval, shortest << doublings));
        if (++memory.elapsed !== memory.speaksAt) return;
        radio.count(memory.agreeing < enough ? 'sent' : 'suppressed');
        if (memory.agreeing < enough) radio.send(0, ADVERT, BROADCAST, memory.version, memory.news);
      },
      onFrame(_, { value: version, payload }) {
        if (version === memory.version) memory.agreeing++;
        else if (memory.interval > shortest) begin(shortest);
        if (version > memory.version) learn(version, payload);
      },
      onTimer() {},
      onBusy() {},
    };
  },
});
