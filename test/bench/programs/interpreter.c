/* Branchy: a switch runs random bytecode on an accumulator machine. */
#include "bench.h"

enum { LENGTH = 2000, CELLS = 16 };
static unsigned char code[LENGTH];
static uint32_t cells[CELLS];

static void setup(void) {
  for (int i = 0; i < LENGTH; i++) code[i] = draw();
}

static uint64_t kernel(void) {
  uint32_t value = draw();
  for (int turn = 0; turn < 30; turn++) {
    for (int pc = 0; pc < LENGTH; pc++) {
      uint32_t *cell = &cells[code[pc] % CELLS];
      switch (code[pc] >> 5) {
        case 0: value += *cell; break;
        case 1: value ^= *cell >> 3; break;
        case 2: value = value * 33 + pc; break;
        case 3: *cell = value; break;
        case 4: *cell -= value >> 1; break;
        case 5: if (value & 64) pc++; break;
        case 6: value = value << 5 | value >> 27; break;
        default: if (value < *cell) value = ~value;
      }
    }
  }
  return value;
}
