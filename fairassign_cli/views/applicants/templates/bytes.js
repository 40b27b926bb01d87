// SHA-256 (FIPS 180-4) and the random streams. The browser's own SHA-256 is missing on pages that
// are served without TLS, and costs a promise for every 32 bytes of a stream.

const utf8 = TextEncoder.prototype.encode.bind(new TextEncoder());

/** The first 32 bits after the point of a root of each of the first primes. */
function rootsOfPrimes(count, degree) {
  const primes = [];
  for (let next = 2n; primes.length < count; next++) {
    if (primes.every((prime) => next % prime)) primes.push(next);
  }
  return Int32Array.from(primes, (prime) => {
    let root = 0n;
    for (let bit = 1n << 36n; bit; bit >>= 1n) {
      if ((root + bit) ** degree <= prime << (32n * degree)) root += bit;
    }
    return Number(BigInt.asIntN(32, root));
  });
}

const FIRST_STATE = rootsOfPrimes(8, 2n), ROUND_CONSTANTS = rootsOfPrimes(64, 3n);
const schedule = new Int32Array(64);
const turned = (word, by) => (word >>> by) | (word << (32 - by));

function compress(state, block) {
  const w = schedule;
  for (let t = 0; t < 16; t++) w[t] = block.getInt32(4 * t);
  for (let t = 16; t < 64; t++) {
    const x = w[t - 15], y = w[t - 2];
    w[t] = w[t - 16] + (turned(x, 7) ^ turned(x, 18) ^ (x >>> 3))
      + w[t - 7] + (turned(y, 17) ^ turned(y, 19) ^ (y >>> 10));
  }
  let a = state[0], b = state[1], c = state[2], d = state[3];
  let e = state[4], f = state[5], g = state[6], h = state[7];
  for (let t = 0; t < 64; t++) {
    const first = (h + (turned(e, 6) ^ turned(e, 11) ^ turned(e, 25)) + ((e & f) ^ (~e & g))
      + ROUND_CONSTANTS[t] + w[t]) | 0;
    const second = (turned(a, 2) ^ turned(a, 13) ^ turned(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g, g = f, f = e, e = (d + first) | 0, d = c, c = b, b = a, a = (first + second) | 0;
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d;
  state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

/** Takes the parts of a message as the specification writes them. One hash serves many messages. */
class Hash {
  state = FIRST_STATE.slice();
  block = new DataView(new ArrayBuffer(64));
  length = 0;

  byte(value) {
    this.block.setUint8(this.length & 63, value);
    if (!(++this.length & 63)) compress(this.state, this.block);
  }

  bytes(values) {
    for (let at = 0; at < values.length; at++) this.byte(values[at]);
    return this;
  }

  whole(value) {
    for (let by = 24, high = Math.floor(value / 2 ** 32); by >= 0; by -= 8) this.byte(high >>> by);
    for (let by = 24; by >= 0; by -= 8) this.byte(value >>> by);
    return this;
  }

  text(value) {
    const bytes = utf8(value);
    return this.whole(bytes.length).bytes(bytes);
  }

  list(values, write) {
    this.whole(values.length);
    values.forEach(write);
    return this;
  }

  wholes(values) {
    return this.list(values, (value) => this.whole(value));
  }

  texts(values) {
    return this.list(values, (value) => this.text(value));
  }

  digest() {
    const bits = 8 * this.length, digest = new Uint8Array(32);
    this.byte(0x80);
    while ((this.length & 63) !== 56) this.byte(0);
    this.whole(bits);
    for (let at = 0; at < 32; at++) digest[at] = this.state[at >> 2] >>> (24 - 8 * (at & 3));
    this.state.set(FIRST_STATE);
    this.length = 0;
    return digest;
  }

  hex() {
    return Array.from(this.digest(), (byte) => byte.toString(16).padStart(2, "0")).join("");
  }
}

class Stream {
  hash = new Hash();
  bytesRead = 0;
  coinsLeft = 0;

  constructor(seed, label) {
    this.start = [...this.hash.bytes(utf8(seed)).digest(), ...utf8(label)];
  }

  byte() {
    const at = this.bytesRead++;
    if (at % 32 === 0) this.block = this.hash.bytes(this.start).whole(at / 32).digest();
    return this.block[at % 32];
  }

  word() {
    return ((this.byte() << 24) | (this.byte() << 16) | (this.byte() << 8) | this.byte()) >>> 0;
  }

  coin() {
    if (!this.coinsLeft) this.coins = this.byte(), this.coinsLeft = 8;
    return (this.coins >> --this.coinsLeft) & 1;
  }

  choose(weights) {
    const total = weights.reduce((sum, weight) => sum + BigInt(weight), 0n);
    let point = 0n;
    for (let left = 32 + Math.ceil(total.toString(16).length / 2); left; left--) {
      point = (point << 8n) | BigInt(this.byte());
    }
    point %= total;
    return weights.findIndex((weight) => (point -= BigInt(weight)) < 0n);
  }
}
