import { render } from 'preact';
import { guardHtml } from './core/html-guard.js';
import { App } from './shell/app.js';

guardHtml();
render(<App />, document.body);
