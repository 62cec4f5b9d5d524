/* Floating point: bodies that attract each other, with a root and a division for each pair. */
#include <math.h>
#include "bench.h"

enum { BODIES = 200 };
static struct { double at[3], speed[3]; } bodies[BODIES];

static void setup(void) {
  for (int i = 0; i < 3 * BODIES; i++) bodies[i / 3].at[i % 3] = draw() % 1000 / 7.0;
}

static uint64_t kernel(void) {
  for (int i = 0; i < BODIES; i++) {
    for (int j = 0; j < i; j++) {
      double apart[3], square = 0.01;
      for (int k = 0; k < 3; k++) apart[k] = bodies[j].at[k] - bodies[i].at[k];
      for (int k = 0; k < 3; k++) square += apart[k] * apart[k];
      double pull = 1 / (square * sqrt(square));
      for (int k = 0; k < 3; k++) {
        bodies[i].speed[k] += apart[k] * pull;
        bodies[j].speed[k] -= apart[k] * pull;
      }
    }
  }
  for (int i = 0; i < 3 * BODIES; i++) bodies[i / 3].at[i % 3] += bodies[i / 3].speed[i % 3];
  return fabs(bodies[0].at[0]) * 1e9;
}
