import type { Workload } from './workload.ts';

const OPERATIONS = 'push load store add multiply and halve skip-if-zero jump halt'.split(' ');

/** Adds up in variable 1 the Collatz sequence of variable 0, until that reaches 1. */
const COLLATZ = `
  load 0 load 1 add store 1
  load 0 push 1 and skip-if-zero 10
  load 0 push 3 multiply push 1 add store 0
  load 0 halve store 0
  load 0 halve skip-if-zero 2 jump 0
  halt`
  .trim()
  .split(/\s+/)
  .map((word) => (OPERATIONS.includes(word) ? OPERATIONS.indexOf(word) : Number(word)));

const bytecode: Workload = {
  name: 'bytecode',
  use: 'quick',
  source: () => `
    u8 code[${COLLATZ.length}] = {${COLLATZ.join(', ')}};
    u32 stack[8], variables[2];

    void setup() { variables[1] = 0; }

    void interpret(u8 *start) {
      u32 *top = stack;
      for (u8 *pc = start;;) {
        switch (*pc++) {
          case 0: *++top = *pc++; break;
          case 1: *++top = variables[*pc++]; break;
          case 2: variables[*pc++] = *top--; break;
          case 3: top--; top[0] += top[1]; break;
          case 4: top--; top[0] *= top[1]; break;
          case 5: top--; top[0] &= top[1]; break;
          case 6: *top >>= 1; break;
          case 7: pc++; if (!*top--) pc += pc[-1]; break;
          case 8: pc = start + *pc; break;
          case 9: return;
        }
      }
    }

    u32 kernel() {
      for (int first = 25; first < 32; first++) {
        variables[0] = first;
        interpret(code);
      }
      return variables[1];
    }`,
};

const expressionTree: Workload = {
  name: 'expression-tree',
  use: 'training',
  source: () => `
    u8 kind[600];
    s16 left[600], right[600];
    Handler handlers[6];
    int nodes, variable;

    int visit(int node) { return handlers[kind[node]](node); }
    int literal(int node) { return left[node]; }
    int lookup(int node) { return variable + node; }
    int sum_of(int node) { return visit(left[node]) + visit(right[node]); }
    int product(int node) { return visit(left[node]) * visit(right[node]) >> 3; }
    int difference(int node) { return visit(left[node]) - visit(right[node]); }
    int larger(int node) {
      int a = visit(left[node]), b = visit(right[node]);
      return a > b ? a : b;
    }

    int grow(int size) {
      int node = nodes++;
      u32 r = draw();
      if (size < 3) {
        kind[node] = r & 1;
        left[node] = r >> 24;
      } else {
        int share = 1 + ((size - 2) * (r >> 24) >> 8);
        kind[node] = 2 + (r & 3);
        left[node] = grow(share);
        right[node] = grow(size - 1 - share);
      }
      return node;
    }

    void setup() {
      handlers[0] = literal; handlers[1] = lookup; handlers[2] = sum_of;
      handlers[3] = product; handlers[4] = difference; handlers[5] = larger;
      grow(200);
    }

    u32 kernel() {
      u32 sum = 0;
      for (variable = 0; variable < 8; variable++) sum = 5 * sum + visit(0);
      return sum;
    }`,
};

export const INTERPRETERS = [bytecode, expressionTree];
