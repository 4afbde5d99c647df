import { render } from 'preact';
import { CiPicker, type PickedCi } from '../ui/ci-picker.js';
import { type ShownCell, cellText } from './sheet.js';

/** Renders the picker of a link cell. `finish` gets the CI, if one was picked. */
export function renderPicker(
  element: HTMLElement,
  cell: ShownCell,
  finish: (picked?: PickedCi) => void,
  typed?: string,
): HTMLInputElement | null {
  const { title, relation } = cell.column;
  const show = (text: string) =>
    render(
      <CiPicker
        label={title}
        traits={relation?.traitHints}
        text={text}
        isSearching={typed !== undefined}
        onInput={show}
        onPick={finish}
        onEnter={finish}
      />,
      element,
    );
  show(typed ?? cellText(cell));
  return element.querySelector('input');
}
