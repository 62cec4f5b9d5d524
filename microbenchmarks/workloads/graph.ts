import type { Workload } from './workload.ts';

const breadthFirst: Workload = {
  name: 'breadth-first',
  use: 'quick',
  source(room) {
    const vertices = room.fit(1024, 24);
    return `
      u32 edges[${4 * vertices}], distance[${vertices}], queue[${vertices}];

      void setup() {
        fill_random(edges, ${4 * vertices}, ${32 - Math.log2(vertices)});
        fill(distance, ${vertices}, 0);
      }

      u32 kernel() {
        u32 *head = queue, *tail = queue, sum = 0;
        *tail++ = 0;
        distance[0] = 1;
        while (head != tail) {
          u32 vertex = *head++, next = distance[vertex] + 1;
          for (u32 *edge = edges + 4 * vertex, *end = edge + 4; edge != end; edge++) {
            u32 neighbour = *edge, *known = distance + neighbour;
            if (*known) continue;
            *known = next;
            *tail++ = neighbour;
          }
          sum += vertex ^ next << 10;
        }
        return sum;
      }`;
  },
};

const pageRank: Workload = {
  name: 'page-rank',
  use: 'validation',
  source(room) {
    const pages = room.fit(512, 36);
    return `
      u32 links[${6 * pages}], degree[${pages}], ranks[${2 * pages}];

      void setup() {
        fill_random(links, ${6 * pages}, ${32 - Math.log2(pages)});
        fill_random(degree, ${pages}, 29);
        fill(ranks, ${pages}, 100000);
      }

      void spread(u32 *rank, u32 *next) {
        u32 *link = links;
        for (int page = 0; page < ${pages}; page++) {
          u32 count = degree[page] + 1, own = rank[page], share = (own - (own >> 3)) / count;
          for (u32 *end = link + count; link != end; link++) next[*link] += share;
        }
      }

      u32 kernel() {
        u32 *even = ranks, *odd = ranks + ${pages};
        fill(odd, ${pages}, 12500);
        spread(even, odd);
        fill(even, ${pages}, 12500);
        spread(odd, even);
        return digest(even, ${pages}, 3);
      }`;
  },
};

const allPairs: Workload = {
  name: 'all-pairs',
  use: 'training',
  source: () => `
    u32 cost[324];

    void setup() { fill_random(cost, 324, 22); }

    u32 kernel() {
      u32 *last = cost + 324;
      for (int via = 0; via < 18; via++) {
        for (u32 *row = cost; row != last; row += 18) {
          u32 toVia = row[via], *onward = cost + via * 18;
          for (u32 *p = row, *end = row + 18; p != end; p++) {
            u32 detour = toVia + *onward++;
            if (detour < *p) *p = detour;
          }
        }
      }
      return digest(cost, 324, 1);
    }`,
};

export const GRAPHS = [breadthFirst, pageRank, allPairs];
