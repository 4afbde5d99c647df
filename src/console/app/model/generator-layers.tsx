import { isBuiltIn, model } from '../core/estate.js';
import { chosenWriteLayer } from '../core/write-layer.js';
import { Checkbox } from '../ui/inputs.js';

const ownLayers = () => model.value.layers.filter(({ id }) => !isBuiltIn(id));

/** The layers that link a generator. A new one starts in the layer that edits go to. */
export const layersOfGenerator = (id?: string): string[] =>
  ownLayers()
    .filter((layer) => (id ? layer.generators?.includes(id) : layer.id === chosenWriteLayer.value))
    .map((layer) => layer.id);

/** The definitions of the layers that have to change, so that just the chosen ones link it. */
export const relinkedLayers = (generator: string, chosen: readonly string[]): object[] =>
  ownLayers().flatMap(({ generators = [], ...layer }) => {
    const isChosen = chosen.includes(layer.id);
    if (isChosen === generators.includes(generator)) return [];
    const others = generators.filter((each) => each !== generator);
    return {
      ...layer,
      writable: undefined,
      generators: isChosen ? [...others, generator] : others,
    };
  });

interface GeneratorLayersProps {
  readonly chosen: readonly string[];
  readonly onChange: (chosen: readonly string[]) => void;
}

export function GeneratorLayers({ chosen, onChange }: GeneratorLayersProps) {
  return (
    <div class="field" role="group" aria-label="Runs in the layers">
      Runs in the layers
      <div class="row wrap">
        {ownLayers().map(({ id }) => (
          <Checkbox
            label={id}
            checked={chosen.includes(id)}
            onChange={(on) => onChange(on ? [...chosen, id] : chosen.filter((each) => each !== id))}
          />
        ))}
      </div>
      {chosen.length === 0 && (
        <p class="note warn">It computes nothing until it runs in a layer.</p>
      )}
    </div>
  );
}
