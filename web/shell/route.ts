import { useEffect, useState } from 'preact/hooks';

/** What the address says. It lives in the fragment, so that it also works in a saved report. */
export interface Route {
  view: string;
  options: Record<string, string>;
}

/** Null removes an option. */
export type Changes = Record<string, string | number | null | undefined>;

/** The options that go along from one view to the next. */
const SHARED = ['reference', 'candidate', 'benchmark'];

function currentRoute(): Route {
  const [view, query] = location.hash.replace(/^#\/?/, '').split('?');
  return { view, options: Object.fromEntries(new URLSearchParams(query)) };
}

function address(view: string, options: Changes): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(options)) {
    if (value !== null && value !== undefined && value !== '') query.set(name, String(value));
  }
  return query.size > 0 ? `#/${view}?${query}` : `#/${view}`;
}

/** The address of another view of the same comparison. */
export function linkTo(view: string, changes: Changes = {}): string {
  const { options } = currentRoute();
  const shared = Object.fromEntries(SHARED.map((name) => [name, options[name]]));
  return address(view, { ...shared, ...changes });
}

/** The address of this view with some options changed. */
export function linkWith(changes: Changes): string {
  const { view, options } = currentRoute();
  return address(view, { ...options, ...changes });
}

/** Takes a step that Back undoes. */
export function go(link: string): void {
  location.hash = link;
}

/** Changes the address without a step in the history, as typing and scrolling should. */
export function amend(link: string): void {
  history.replaceState(null, '', link);
  dispatchEvent(new HashChangeEvent('hashchange'));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}

/** An option that must be one of a few words; the first is the default. */
export function oneOf<Word extends string>(
  given: string | undefined,
  words: readonly Word[],
): Word {
  return words.find((word) => word === given) ?? words[0];
}

export function integerOption(given: string | undefined): number | null {
  return given && Number.isSafeInteger(Number(given)) ? Number(given) : null;
}
