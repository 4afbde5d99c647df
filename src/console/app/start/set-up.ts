import { go, params, setParams } from '../core/address.js';
import { api, asProblem, path } from '../core/api.js';
import { chooseLayers, editsLayer, layerset, loadModel, model } from '../core/estate.js';
import type { Receipt } from '../core/types.js';
import { tellWritten } from '../ui/toasts.js';

interface Definitions {
  readonly layers?: readonly object[];
  readonly traits?: readonly object[];
  readonly sources?: readonly object[];
}

/** One import of a file: the definitions that it needs, and then its data. */
export class SetUp {
  /** Kept while the outcome of the data is unknown, so that a retry sends only that. */
  private defined?: Receipt;

  /** Edits get a layer above the file's, or the next import would overwrite them. */
  async run(definitions: Definitions, message: string, write: () => Promise<Receipt>) {
    const lacksEdits = !model.value.layers.some(({ id }) => id === editsLayer);
    const edits = lacksEdits ? [{ id: editsLayer, description: 'What people enter' }] : [];
    const body = { ...definitions, layers: [...edits, ...(definitions.layers ?? [])] };
    const { layers } = params.value;
    const query = { message: `Prepare: ${message}` };
    const defined = (this.defined ??= await api<Receipt>('POST', 'apply', { query, body }));
    try {
      return await write();
    } catch (error) {
      if (asProblem(error).isUnknownOutcome) throw error;
      this.defined = undefined;
      // A refused file leaves no model behind, and the user can still correct all of it.
      if (defined.changes > 0) await api('POST', path('changesets', defined.position, 'revert'));
      // The URL may have taken up the layers that are gone again.
      await loadModel();
      setParams({ layers });
      throw error;
    }
  }
}

/** Opens the grid of what was imported. A layer that was not shown goes right below the edits. */
export async function showImported(receipt: Receipt, layer: string, trait: string): Promise<void> {
  const shown = layerset.value.filter((id) => id !== editsLayer);
  const layers = [...new Set([editsLayer, ...(shown.includes(layer) ? [] : [layer]), ...shown])];
  // The page that follows loads it again, should this fail.
  await loadModel().catch(() => undefined);
  chooseLayers(layers);
  go(path('grids', `trait:${trait}`));
  tellWritten(receipt);
}
