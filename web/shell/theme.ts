import { useEffect, useState } from 'preact/hooks';

export type Theme = 'light' | 'dark';

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

/** Storage throws where it is switched off, and the choice then lasts until the page closes. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

function apply(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  dispatchEvent(new Event('themechange'));
}

/** Follows the system until the user has chosen. */
export function startTheme(): void {
  const follow = (): void => {
    const chosen = withStorage((storage) => storage.getItem('theme'));
    apply((chosen ? chosen === 'dark' : systemIsDark.matches) ? 'dark' : 'light');
  };
  systemIsDark.addEventListener('change', follow);
  follow();
}

export function chooseTheme(theme: Theme): void {
  withStorage((storage) => storage.setItem('theme', theme));
  apply(theme);
}

export function useTheme(): Theme {
  const read = (): Theme => document.documentElement.dataset.theme as Theme;
  const [theme, setTheme] = useState(read);
  useEffect(() => {
    const follow = (): void => setTheme(read());
    addEventListener('themechange', follow);
    return () => removeEventListener('themechange', follow);
  }, []);
  return theme;
}
