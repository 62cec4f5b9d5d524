/* Branchy: the C library sorts random keys through a comparison function. */
#include "bench.h"

enum { KEYS = 4000 };
static int keys[KEYS];

static int ascending(const void *a, const void *b) {
  return (*(int *)a > *(int *)b) - (*(int *)a < *(int *)b);
}

static void setup(void) {}

static uint64_t kernel(void) {
  for (int i = 0; i < KEYS; i++) keys[i] = draw();
  qsort(keys, KEYS, sizeof *keys, ascending);
  return keys[KEYS / 2];
}
