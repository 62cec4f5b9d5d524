import type { Workload } from './workload.ts';

const lz77: Workload = {
  name: 'lz77',
  use: 'quick',
  source: () => `
    u8 text[2600], packed[3000];
    u32 recent[512];

    void setup() {
      write_text(text, 2600);
      fill(recent, 512, 0);
    }

    int match_length(u8 *earlier, u8 *here) {
      int length = 0;
      while (length < 18 && earlier[length] == here[length]) length++;
      return length;
    }

    u32 kernel() {
      u8 *out = packed;
      u32 sum = 0;
      for (int at = 1; at < 2580;) {
        u8 *here = text + at;
        u32 *slot = recent + ((here[0] << 6 ^ here[1] << 3 ^ here[2]) & 511);
        int earlier = *slot, length = match_length(text + earlier, here);
        *slot = at;
        if (length < 3) {
          *out++ = *here;
          at++;
        } else {
          int distance = at - earlier;
          *out++ = 128 | length - 3 << 3 | distance >> 9;
          *out++ = distance;
          at += length;
        }
      }
      while (out != packed) sum = (sum << 3 | sum >> 29) + *--out;
      return sum;
    }`,
};

const base64: Workload = {
  name: 'base64',
  use: 'training',
  source: () => `
    u32 message[300], decoded[300];
    u8 alphabet[64], encoded[1600];

    void setup() {
      fill_random(message, 300, 0);
      for (int i = 0; i < 62; i++) alphabet[i] = i < 26 ? 'A' + i : i < 52 ? 'a' - 26 + i : i - 4;
      alphabet[62] = '+';
      alphabet[63] = '/';
    }

    void encode(u8 *in, u8 *end, u8 *out) {
      for (; in != end; in += 3, out += 4) {
        int group = in[0] << 16 | in[1] << 8 | in[2];
        out[0] = alphabet[group >> 18];
        out[1] = alphabet[group >> 12 & 63];
        out[2] = alphabet[group >> 6 & 63];
        out[3] = alphabet[group & 63];
      }
    }

    void decode(u8 *in, u8 *end, u8 *out) {
      u32 bits = 0;
      for (int count = 0; in != end;) {
        int c = *in++;
        if (c >= 'a') c -= 'a' - 26;
        else if (c >= 'A') c -= 'A';
        else if (c >= '0') c += 4;
        else c = c == '+' ? 62 : 63;
        bits = bits << 6 | c;
        if ((count += 6) >= 8) *out++ = bits >> (count -= 8);
      }
    }

    u32 kernel() {
      encode((u8 *)message, (u8 *)message + 1200, encoded);
      decode(encoded, encoded + 1600, (u8 *)decoded);
      return digest(decoded, 300, 1);
    }`,
};

const deltaAudio: Workload = {
  name: 'delta-audio',
  use: 'validation',
  source: () => `
    s16 samples[1200], steps[64];
    u8 codes[1200];
    int adjustment[8] = {-1, -1, -1, -1, 2, 4, 6, 8};

    void setup() {
      int level = 0, slope = 900;
      for (int i = 0; i < 1200; i++) {
        slope -= level >> 5;
        level += slope;
        samples[i] = level + (draw() >> 23);
      }
      for (int i = 0, step = 7; i < 64; i++, step += step / 8 + 1) steps[i] = step;
    }

    u32 kernel() {
      int predicted = 0, index = 0;
      u8 *out = codes;
      for (s16 *p = samples, *end = p + 1200; p != end; p++) {
        int step = steps[index], error = *p - predicted, sign = 0, code = 0, change = step >> 3;
        if (error < 0) sign = 8, error = -error;
        if (error >= step) code = 4, error -= step, change += step;
        if (error >= (step >>= 1)) code |= 2, error -= step, change += step;
        if (error >= (step >>= 1)) code |= 1, change += step;
        predicted += sign ? -change : change;
        index += adjustment[code];
        if (index < 0) index = 0;
        if (index > 63) index = 63;
        *out++ = code | sign;
      }
      u32 sum = predicted;
      for (int i = 0; i < 1200; i += 5) sum = 3 * sum + codes[i];
      return sum;
    }`,
};

export const CODINGS = [lz77, base64, deltaAudio];
