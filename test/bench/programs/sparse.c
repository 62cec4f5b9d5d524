/* Memory-bound: multiplies a sparse matrix of 2 MiB by a vector of 4 MiB. */
#include "bench.h"

enum { ROWS = 1 << 14, PER_ROW = 16, COLUMNS = 1 << 19, BATCH = 1 << 12 };
static struct { int column; float value; } entries[ROWS][PER_ROW];
static double vector[COLUMNS];
static int next;

static void setup(void) {
  for (int row = 0; row < ROWS; row++) {
    for (int i = 0; i < PER_ROW; i++) {
      entries[row][i].column = draw() % COLUMNS;
      entries[row][i].value = 1.0f / (i + 20);
    }
  }
  for (int i = 0; i < COLUMNS; i += 8) vector[i] = i;
}

static uint64_t kernel(void) {
  double total = 0;
  for (int i = 0; i < 2 * BATCH; i++, next = (next + 1) % ROWS) {
    double sum = 0;
    for (int j = 0; j < PER_ROW; j++) sum += entries[next][j].value * vector[entries[next][j].column];
    total += vector[entries[next][0].column] = sum + 1;
  }
  return total;
}
