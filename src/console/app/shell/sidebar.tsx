import type { ComponentChildren } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { go, href, pagePath, setParams } from '../core/address.js';
import { path } from '../core/api.js';
import { manages, model, ownTraits } from '../core/estate.js';
import { useSettled } from '../core/hooks.js';
import { signOut } from '../core/session.js';
import { SavedViewLinks } from '../find/saved-views.js';
import { Icon, IconButton, type IconName, Logo } from '../ui/icon.js';
import { submitting } from '../ui/inputs.js';
import { failingWebhooks } from '../webhooks/watch.js';
import { LayersetPanel } from './layerset-panel.js';
import { toggleTheme } from './theme.js';

export function Sidebar() {
  const { grids, caller } = model.value;
  const failing = failingWebhooks.value.length;
  // On a narrow screen the sidebar is a menu, which closes once it has led somewhere.
  const [isOpen, setOpen] = useState(false);
  useEffect(() => setOpen(false), [pagePath.value]);
  return (
    <aside class={isOpen ? 'sidebar open' : 'sidebar'}>
      <a class="brand" href={href('')}>
        <Logo /> Strata
      </a>
      <SearchBox />
      <button
        class="quiet menu-button"
        aria-label="Menu"
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        <Icon name={isOpen ? 'close' : 'menu'} />
      </button>
      <nav aria-label="Pages" onClick={() => setOpen(false)}>
        <PageLink to="" icon="home" title="Overview" />
        <PageLink to="charts" icon="chart" title="Charts" />
        <PageLink to="activity" icon="activity" title="Activity" />
        <PageLink to="diff" icon="compare" title="Compare" />
        <PageLink to="quality" icon="quality" title="Quality" />
        <PageLink to="sources" icon="source" title="Sources" />
        <PageLink to="model" icon="model" title="Model" />
        {manages.value && <PageLink to="start" icon="upload" title="Import a file" />}
        {manages.value && <PageLink to="access" icon="key" title="Access" />}
        {manages.value && (
          <PageLink to="webhooks" icon="webhook" title="Webhooks">
            {failing > 0 && <span class="badge bad">{failing} failing</span>}
          </PageLink>
        )}
        <SavedViewLinks />
        {grids.length > 0 && <h2>Grids</h2>}
        {grids.map(({ id, speakingName }) => (
          <PageLink to={path('grids', id)} icon="grid" title={speakingName || id} />
        ))}
        <h2>Traits</h2>
        {[...ownTraits.value, { id: 'named' }].map(({ id }) => (
          <PageLink to={path('grids', `trait:${id}`)} icon="trait" title={id} />
        ))}
      </nav>
      <LayersetPanel />
      <footer class="row">
        <span class="grow clipped">{caller.name}</span>
        <a href="docs" target="_blank">
          API
        </a>
        <IconButton icon="theme" label="Switch between light and dark" onClick={toggleTheme} />
        <IconButton icon="leave" label="Sign out" onClick={() => void signOut()} />
      </footer>
    </aside>
  );
}

interface PageLinkProps {
  readonly to: string;
  readonly icon: IconName;
  readonly title: string;
  readonly children?: ComponentChildren;
}

function PageLink({ to, icon, title, children }: PageLinkProps) {
  const isCurrent = pagePath.value === to || pagePath.value.startsWith(`${to}/`);
  return (
    <a href={href(to)} aria-current={isCurrent ? 'page' : undefined}>
      <Icon name={icon} />
      <span class="clipped">{title}</span>
      {children}
    </a>
  );
}

function SearchBox() {
  const [text, setText] = useState('');
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent) => {
      const isTyping = (event.target as Element).closest('input, textarea, select, .tabulator');
      if (event.key !== '/' || isTyping) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);
  const search = () =>
    pagePath.peek() === 'search'
      ? setParams({ q: text || undefined })
      : go('search', { q: text || undefined });
  const settled = useSettled(text, 150);
  useEffect(() => void (settled && search()), [settled]);
  useEffect(() => void (pagePath.value !== 'search' && setText('')), [pagePath.value]);
  return (
    <form class="search-box" role="search" onSubmit={submitting(search)}>
      <Icon name="search" />
      <input
        ref={input}
        aria-label="Search all CIs"
        placeholder="Search"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <kbd>/</kbd>
    </form>
  );
}
