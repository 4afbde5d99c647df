const drawings = {
  home: 'M2.5 7.5 8 2.5l5.5 5v6h-4v-4h-3v4h-4z',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zm3.3 7.8L14 14',
  activity: 'M1.5 8h3l2-5 3 10 2-5h3',
  chart: 'M3 13.5v-6M8 13.5v-11M13 13.5v-4',
  compare: 'M2.5 5h10L10 2.5M13.5 11h-10L6 13.5',
  model: 'M8 1.5 14 5v6l-6 3.5L2 11V5zM2 5l6 3.3L14 5M8 8.3v6',
  grid: 'M2 3h12v10H2zM2 6.5h12M6 6.5V13',
  trait: 'M2.5 2.5h5.5l6 6-5.5 5.5-6-6zM5.5 5.5h.01',
  up: 'm4 10 4-4 4 4',
  down: 'm4 6 4 4 4-4',
  left: 'm10 4-4 4 4 4',
  right: 'm6 4 4 4-4 4',
  close: 'm4 4 8 8M12 4l-8 8',
  plus: 'M8 3v10M3 8h10',
  clock: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zm0 2.5V8l2.5 1.5',
  link: 'M6.5 9.5l3-3M7 4.5l1-1a3.2 3.2 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.2 3.2 0 0 1 3.5 8l1-1',
  theme: 'M13.5 9.5A6 6 0 0 1 6.5 2.5a6 6 0 1 0 7 7z',
  leave: 'M6 2.5H2.5v11H6M6.5 8H14l-3-3m3 3-3 3',
  upload: 'M8 10.5v-8l-3 3m3-3 3 3M2.5 10.5v3h11v-3',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
  key: 'M5 8a3 3 0 1 0 0 6 3 3 0 0 0 0-6zm2.2.8L13.5 2.5M11 5l2 2',
  webhook: 'M14 2 2 7l5 2 2 5zM14 2 7 9',
  source: 'M8 2v7.5l-3-3m3 3 3-3M2.5 9.5v4h11v-4',
  quality: 'M8 1.5 13.5 3.5V8c0 3-2.5 5.3-5.5 6.5C5 13.3 2.5 11 2.5 8V3.5zM5.5 8l2 2 3-3.5',
  edit: 'm2.5 13.5.7-3.2 7.6-7.6 2.5 2.5-7.6 7.6zM9.3 4.2l2.5 2.5',
  hide: 'M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM3 13 13 3',
  undo: 'M2.5 6H10a3.5 3.5 0 0 1 0 7H6M5.5 3l-3 3 3 3',
} as const;

export type IconName = keyof typeof drawings;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={drawings[name]} />
    </svg>
  );
}

interface IconButtonProps {
  readonly icon: IconName;
  readonly label: string;
  readonly disabled?: boolean;
  readonly onClick: () => void;
}

export function IconButton({ icon, label, ...rest }: IconButtonProps) {
  return (
    <button type="button" class="quiet" title={label} aria-label={label} {...rest}>
      <Icon name={icon} />
    </button>
  );
}

export function Logo() {
  return (
    <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
      <rect x="2" y="3" width="12" height="5" rx="2" fill="#d97706" />
      <rect x="2" y="9.5" width="16" height="5" rx="2" fill="#2563eb" />
      <rect x="2" y="16" width="20" height="5" rx="2" fill="#059669" />
    </svg>
  );
}
