import { effect, signal } from '@preact/signals';

const key = 'strata.theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const current = () => localStorage.getItem(key) ?? (systemIsDark.matches ? 'dark' : 'light');

export const theme = signal(current());

systemIsDark.addEventListener('change', () => (theme.value = current()));
effect(() => void (document.documentElement.dataset.theme = theme.value));

export function toggleTheme(): void {
  theme.value = theme.value === 'dark' ? 'light' : 'dark';
  localStorage.setItem(key, theme.value);
}
