import { isRecord, parseJson } from '../../domain/json.js';
import { Refusal } from '../../domain/refusal.js';
import { Field } from '../../platform/fields.js';

/** What the OpenAPI page shows. `readRequest` is more lenient, as clients add members of their own. */
export class GraphqlBody {
  @Field('The query or the mutation.', { type: 'string', required: true })
  readonly query!: string;

  @Field('Its variables. In a query string, as JSON.', { type: 'object' })
  readonly variables?: object;

  @Field('Which operation to run. Default: the first.', { type: 'string' })
  readonly operationName?: string;
}

export interface GraphqlRequest {
  readonly query: string;
  readonly variables: Readonly<Record<string, unknown>>;
  readonly operationName?: string;
}

const malformed = (detail: string) => new Refusal('malformed', 'request.invalid', detail);

/** From a JSON body, or from a query string. */
export function readRequest(form: unknown): GraphqlRequest {
  if (!isRecord(form) || typeof form.query !== 'string')
    throw malformed(
      'Send a JSON object like {"query": "{ layers { id } }"}, or open /graphiql in a browser.',
    );
  const { query, variables: given, operationName } = form;
  const variables = (typeof given === 'string' ? parseJson(given || 'null') : given) ?? {};
  if (!isRecord(variables)) throw malformed('"variables" must be a JSON object.');
  return { query, variables, ...(typeof operationName === 'string' && { operationName }) };
}
