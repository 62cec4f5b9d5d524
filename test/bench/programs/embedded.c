/* A bare-metal program with five phases in 128 KiB. CONSOLE, EXIT and CYCLE name the platform's. */
#include <stdint.h>

enum { WORDS = 24576, SIDE = 32, KEYS = 600, ROUNDS = 6 };
static uint32_t words[WORDS], stack[512] __attribute__((used));
static int32_t left[SIDE][SIDE], right[SIDE][SIDE], product[SIDE][SIDE];
static uint32_t state = 2463534242;

static uint32_t draw(void) {
  state ^= state << 13;
  state ^= state >> 17;
  return state ^= state << 5;
}

static void shuffle(void) {
  for (int i = 0; i < WORDS; i++) words[i] = i;
  for (int i = WORDS - 1; i > 0; i--) {
    uint32_t other = draw() % i, word = words[i];
    words[i] = words[other];
    words[other] = word;
  }
}

static uint32_t chase(int walks) {
  uint32_t sum = 0;
  while (walks--) {
    uint32_t at = draw() % WORDS;
    for (int steps = 100 + draw() % 200; steps > 0; steps--) sum += at = words[at];
  }
  return sum;
}

static uint32_t multiply(int times) {
  for (int i = 0; i < SIDE * SIDE; i++) left[i / SIDE][i % SIDE] = right[i % SIDE][i / SIDE] = draw();
  while (times--)
    for (int i = 0; i < SIDE; i++)
      for (int j = 0; j < SIDE; j++)
        for (int k = 0; k < SIDE; k++) product[i][j] += left[i][k] * right[k][j];
  return product[3][5];
}

static uint32_t sort(void) {
  for (int i = 0; i < KEYS; i++) {
    uint32_t key = draw();
    int at = i;
    for (; at > 0 && words[at - 1] > key; at--) words[at] = words[at - 1];
    words[at] = key;
  }
  return words[KEYS / 2];
}

static uint32_t collatz(int count) {
  uint32_t steps = 0;
  while (count--)
    for (uint32_t n = draw() % 50000 + 1; n != 1; steps++) n = n & 1 ? 3 * n + 1 : n / 2;
  return steps;
}

static void print(const char *text) {
  while (*text) *(volatile char *)CONSOLE = *text++;
}

static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  *(volatile char *)CONSOLE = '0' + number % 10;
}

static uint32_t now(void) {
  uint32_t cycle;
  __asm__ volatile("csrr %0, " CYCLE : "=r"(cycle) : : "memory");
  return cycle;
}

int main(void) {
  uint32_t start = now(), sum = 0;
  for (int round = 1; round <= ROUNDS; round++) {
    shuffle();
    sum += chase(100 * round);
    sum += multiply(1 + round % 3 * 3);
    sum += sort();
    sum += collatz(2000);
  }
  *(volatile uint32_t *)words = sum;
  uint32_t cycles = now() - start;
  print("@bench embedded cycles=");
  print_number(cycles);
  print(" instructions=0\n");
  *(volatile int *)EXIT = 0;
  for (;;);
}

__attribute__((naked, section(".text.unlikely"))) void _start(void) {
  __asm__("la sp, stack + 2048\n j main");
}
