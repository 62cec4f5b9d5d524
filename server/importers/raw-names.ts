/** Producers respell their counters (`overall_misses`, `overallMisses`), and users retype them. */
export function fold(name: string): string {
  return name.toLowerCase().replaceAll('_', '');
}

/** Tests names against a pattern in which `*` is any text and `#` is a number. */
function matcherOf(pattern: string): (name: string) => boolean {
  const sources = pattern
    .split('*')
    .map((part) => part.replace(/[^\w#]/g, '\\$&').replace(/#+/g, '\\d+'));
  const last = sources.length - 1;
  // The parts are sought one after another, since a chain of `.*` backtracks without bound.
  const parts = sources.map(
    (source, i) => new RegExp(i === last ? `${source}$` : source, i === 0 ? 'y' : 'g'),
  );
  const longestLiteral = pattern.split(/[*#]/).reduce((a, b) => (b.length > a.length ? b : a));
  return (name) => {
    let position = 0;
    const follows = (part: RegExp): boolean => {
      part.lastIndex = position;
      const isFound = part.test(name);
      position = part.lastIndex;
      return isFound;
    };
    return name.includes(longestLiteral) && parts.every(follows);
  };
}

interface Pattern {
  matches(name: string): boolean;
  found: Set<string>;
  /** How many of the known names it has been tried on. */
  tried: number;
}

/**
 * The counter names that one import has met. Its files mostly have the same ones, so each name is
 * folded once and tried once against each pattern.
 */
export class RawNames {
  /** Those that a mapping has read. */
  readonly mapped = new Set<string>();
  private readonly keys = new Map<string, string>();
  private readonly known: string[] = [];
  private readonly patterns = new Map<string, Pattern>();

  /** The folded name. */
  keyOf(name: string): string {
    let key = this.keys.get(name);
    if (key === undefined) {
      key = fold(name);
      this.keys.set(name, key);
      this.known.push(key);
    }
    return key;
  }

  /** The keys met so far that match a pattern. */
  matching(text: string): Set<string> {
    const pattern = this.patterns.get(text) ?? {
      matches: matcherOf(fold(text)),
      found: new Set(),
      tried: 0,
    };
    this.patterns.set(text, pattern);
    for (; pattern.tried < this.known.length; pattern.tried++) {
      const key = this.known[pattern.tried];
      if (pattern.matches(key)) pattern.found.add(key);
    }
    return pattern.found;
  }
}
