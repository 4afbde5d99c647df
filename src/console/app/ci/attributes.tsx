import { Fragment } from 'preact';
import { href } from '../core/address.js';
import { path } from '../core/api.js';
import { compareTexts } from '../core/format.js';
import type { Ci, LayerEntry } from '../core/types.js';
import { Card, LayerTag, Value } from '../ui/parts.js';
import { Empty } from '../ui/states.js';

export function Attributes({ ci }: { ci: Ci }) {
  const masked = Object.entries(ci.masked.attributes).map(
    ([name, attribute]) => [name, { ...attribute, mask: true }] as const,
  );
  const attributes = [...Object.entries(ci.attributes), ...masked].sort(([a], [b]) =>
    compareTexts(a, b),
  );
  return (
    <Card title="Attributes">
      {ci.generatorErrors.map(({ generator, attribute, message }) => (
        <p class="note bad">
          The generator <a href={href(path('model', 'generators', generator))}>{generator}</a> gave
          no {attribute}: {message}
        </p>
      ))}
      {attributes.length === 0 && (
        <Empty title="No attributes">It has none in these layers at this moment.</Empty>
      )}
      <table>
        {attributes.map(([name, attribute]) => (
          <Fragment key={name}>
            <tr>
              <th
                scope="row"
                title={attribute.type && attribute.type + (attribute.isArray ? '[]' : '')}
              >
                {name}
              </th>
              <Entry {...attribute} />
            </tr>
            {attribute.hidden.map((entry) => (
              <tr class="hidden-entry">
                <td>hides</td>
                <Entry {...entry} />
              </tr>
            ))}
          </Fragment>
        ))}
      </table>
    </Card>
  );
}

function Entry({ value, mask, layer, generator, position }: LayerEntry & { position?: number }) {
  return (
    <>
      <td>{mask ? <span class="badge">masked</span> : <Value of={value} />}</td>
      <td class="tight">
        <LayerTag layer={layer} />
      </td>
      <td class="tight source">
        {generator && (
          <a href={href(path('model', 'generators', generator))} title="Its generator">
            ƒ {generator}
          </a>
        )}
        {position && (
          <a href={href(`activity/${position}`)} title="The changeset that wrote it">
            #{position}
          </a>
        )}
      </td>
    </>
  );
}
