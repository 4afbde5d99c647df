import { useRef } from 'preact/hooks';
import { chooseLayers, colorOf, layerset, model } from '../core/estate.js';
import { IconButton } from '../ui/icon.js';

/** The layers that are read come first, in the order in which they win. */
export function LayersetPanel() {
  const shown = layerset.value;
  const { layers } = model.value;
  const others = layers.map(({ id }) => id).filter((id) => !shown.includes(id));
  const dragged = useRef('');
  /** Where each layer stood when it was switched off, so that it returns there. */
  const places = useRef(new Map<string, number>());

  const move = (id: string, place: number) =>
    chooseLayers(shown.filter((each) => each !== id).toSpliced(place, 0, id));
  const toggle = (id: string) => {
    if (!shown.includes(id)) return move(id, places.current.get(id) ?? shown.length);
    places.current.set(id, shown.indexOf(id));
    chooseLayers(shown.filter((each) => each !== id));
  };
  return (
    <section class="layerset" aria-label="Layerset">
      <h2>
        Layers <span>the top one wins</span>
      </h2>
      <ol>
        {[...shown, ...others].map((id, place) => (
          <li
            key={id}
            class={place < shown.length ? 'row' : 'row off'}
            draggable
            onDragStart={() => (dragged.current = id)}
            onDragEnd={() => (dragged.current = '')}
            onDragOver={(event) => event.preventDefault()}
            onDrop={() => dragged.current && move(dragged.current, place)}
          >
            <label class="row grow" title={layers.find((each) => each.id === id)?.description}>
              <input
                type="checkbox"
                style={{ accentColor: colorOf(id) }}
                checked={place < shown.length}
                onChange={() => toggle(id)}
              />
              <span class="clipped">{id}</span>
            </label>
            {place < shown.length && (
              <>
                <IconButton
                  icon="up"
                  label={`Move ${id} up`}
                  disabled={place === 0}
                  onClick={() => move(id, place - 1)}
                />
                <IconButton
                  icon="down"
                  label={`Move ${id} down`}
                  disabled={place === shown.length - 1}
                  onClick={() => move(id, place + 1)}
                />
              </>
            )}
          </li>
        ))}
      </ol>
    </section>
  );
}
