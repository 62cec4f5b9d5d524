/* Floating point: heat spreads over a grid of singles. */
#include "bench.h"

enum { SIDE = 160 };
static float grids[2][SIDE][SIDE];

static void setup(void) {
  for (int i = 0; i < 2 * SIDE * SIDE; i++) grids[i % 2][i / 2 / SIDE][i / 2 % SIDE] = draw() % 999 + 1;
}

static uint64_t kernel(void) {
  for (int from = 0; from < 2; from++) {
    float(*old)[SIDE] = grids[from];
    for (int y = 1; y < SIDE - 1; y++) {
      for (int x = 1; x < SIDE - 1; x++) {
        float around = old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1];
        grids[1 - from][y][x] = 0.6f * old[y][x] + 0.1f * around;
      }
    }
  }
  return grids[0][SIDE / 2][SIDE / 2] * 1e4f;
}
