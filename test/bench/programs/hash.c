/* Memory-bound: counts random keys in an open hash table of 16 MiB. */
#include "bench.h"

enum { BITS = 20, SLOTS = 1 << BITS };
static struct { uint64_t key, count; } table[SLOTS];

static void setup(void) {}

static uint64_t kernel(void) {
  uint64_t total = 0;
  for (int i = 0; i < 40000; i++) {
    uint64_t key = draw() % (SLOTS / 2) + 1;
    uint64_t slot = key * 0x9e3779b97f4a7c15 >> (64 - BITS);
    while (table[slot].key && table[slot].key != key) slot = (slot + 1) % SLOTS;
    table[slot].key = key;
    total += ++table[slot].count;
  }
  return total;
}
