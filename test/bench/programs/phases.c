/* Runs the other programs as its phases. The arguments are pairs of a name and a repeat count. */
#include <string.h>

#define KERNELS(X) X(bodies) X(hash) X(interpreter) X(sort) X(sparse) X(stencil)
#define DECLARE(name) int name##_main(int, char **);
#define RUN(name) if (!strcmp(argv[i], #name)) name##_main(2, argv + i);

KERNELS(DECLARE)

int main(int argc, char **argv) {
  for (int i = 1; i + 1 < argc; i += 2) { KERNELS(RUN) }
}
