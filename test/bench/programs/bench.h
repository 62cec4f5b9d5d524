/* Each program repeats its kernel as often as its argument says, and prints a checksum. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t state = 88172645463325252;

static inline uint64_t draw(void) {
  state ^= state << 13;
  state ^= state >> 7;
  return state ^= state << 17;
}

static void setup(void);
static uint64_t kernel(void);

int main(int argc, char **argv) {
  uint64_t checksum = 0;
  setup();
  for (int left = atoi(argv[1]); left > 0; left--) checksum = checksum * 31 + kernel();
  printf("%016lx\n", checksum);
}
