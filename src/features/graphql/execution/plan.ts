import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLField,
  GraphQLIncludeDirective,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  GraphQLSkipDirective,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
  getArgumentValues,
  getDirectiveValues,
  getNullableType,
  isIntrospectionType,
  isLeafType,
  isListType,
  isNonNullType,
  print,
} from 'graphql';
import { requireWithin } from '../../../domain/limits.js';
import { ensure } from '../../../domain/maps.js';
import { Refusal } from '../../../domain/refusal.js';
import { graphqlLimits } from '../limits.js';
import { withoutLaterAdditions } from '../schema/introspection.js';
import type { Variables } from './variables.js';

export type Shape = { readonly isRequired: boolean } & (
  | { readonly kind: 'leaf'; readonly type: GraphQLLeafType }
  | {
      readonly kind: 'list';
      readonly item: Shape;
      /** How many lists its items lie in. */ readonly lists: number;
    }
  | { readonly kind: 'object'; readonly fields: readonly PlannedField[] }
);

export interface PlannedField {
  readonly key: string;
  /** The JSON that comes before its value. */
  readonly lead: string;
  readonly node: FieldNode;
  readonly shape: Shape;
  /** Gives the value, or `Work` that does. */
  readonly resolve: (source: unknown, context: unknown) => unknown;
}

/** An operation with its fragments, directives and arguments worked out. */
export interface Plan {
  readonly root: Shape & { readonly kind: 'object' };
  /** The names of the object types that the answer can hold. */
  readonly types: ReadonlySet<string>;
  /** The most lists that lie inside each other. */
  readonly listDepth: number;
}

type Arguments = Readonly<Record<string, unknown>>;
type Group = [FieldNode, ...FieldNode[]];

const metaFields = [SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef];

/** The document must be valid, and the schema free of interfaces and unions. */
export function planOperation(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Variables,
): Plan {
  const type = schema.getRootType(operation.operation);
  if (!type) {
    const detail = 'There are no subscriptions here. Follow GET /api/v1/events for changes.';
    throw new Refusal('malformed', 'graphql.invalid', detail);
  }
  const planner = new Planner(schema, document, variables);
  const fields = planner.fields(type, operation.selectionSet.selections, 1);
  const { types, listDepth } = planner;
  return { root: { kind: 'object', isRequired: true, fields }, types, listDepth };
}

class Planner {
  readonly types = new Set<string>();
  listDepth = 0;
  private readonly fragments = new Map<string, FragmentDefinitionNode>();
  private readonly args = new Map<FieldNode, Arguments>();
  private readonly calls = new Map<FieldNode, string>();
  private selections = 0;
  private lists = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    { definitions }: DocumentNode,
    private readonly variables: Variables,
  ) {
    for (const each of definitions) {
      if (each.kind === Kind.FRAGMENT_DEFINITION) this.fragments.set(each.name.value, each);
    }
  }

  fields(
    type: GraphQLObjectType,
    selections: readonly SelectionNode[],
    depth: number,
  ): PlannedField[] {
    requireWithin(depth, graphqlLimits.depth, 'levels of fields in a query');
    this.types.add(type.name);
    const groups = new Map<string, Group>();
    this.collect(selections, groups, new Set());
    return Array.from(groups, ([key, nodes], index) => {
      const [node] = nodes;
      const field = this.fieldOf(type, node);
      this.requireSameCall(type, key, nodes);
      const below = nodes.flatMap(({ selectionSet }) => selectionSet?.selections ?? []);
      return {
        key,
        // Joined, it is one flat string, which is quicker to copy than a sum of strings.
        lead: [index ? ',"' : '"', key, '":'].join(''),
        node,
        shape: this.shape(field.type, below, depth),
        resolve: this.resolver(type, field, this.argumentsOf(type, node)),
      };
    });
  }

  private shape(given: GraphQLOutputType, below: readonly SelectionNode[], depth: number): Shape {
    const [type, isRequired] = [getNullableType(given), isNonNullType(given)];
    if (isLeafType(type)) return { isRequired, kind: 'leaf', type };
    if (isListType(type)) {
      const lists = ++this.lists;
      const item = this.shape(type.ofType, below, depth);
      this.listDepth = Math.max(this.listDepth, this.lists--);
      return { isRequired, kind: 'list', item, lists };
    }
    const fields = this.fields(type as GraphQLObjectType, below, depth + 1);
    return { isRequired, kind: 'object', fields };
  }

  /** Without a resolver of its own, a field is a property or a method of its source. */
  private resolver(
    parentType: GraphQLObjectType,
    { name, resolve }: GraphQLField<unknown, unknown>,
    args: Arguments,
  ): PlannedField['resolve'] {
    // Only the resolvers of introspection read this, and nothing else of it.
    const info = { schema: this.schema, parentType } as GraphQLResolveInfo;
    if (resolve && isIntrospectionType(parentType))
      return (source, context) => withoutLaterAdditions(resolve(source, args, context, info));
    if (resolve) return (source, context) => resolve(source, args, context, info);
    return (source, context): unknown => {
      const member = (source as Record<string, unknown>)[name];
      return typeof member === 'function' ? member.call(source, args, context) : member;
    };
  }

  private collect(
    selections: readonly SelectionNode[],
    groups: Map<string, Group>,
    spread: Set<string>,
  ): void {
    for (const node of selections) {
      requireWithin(++this.selections, graphqlLimits.selections, 'selections in a query');
      if (!this.isIncluded(node)) continue;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        if (!groups.get(key)?.push(node)) groups.set(key, [node]);
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        this.collect(node.selectionSet.selections, groups, spread);
      } else if (!spread.has(node.name.value)) {
        spread.add(node.name.value);
        const fragment = this.fragments.get(node.name.value);
        this.collect(fragment?.selectionSet.selections ?? [], groups, spread);
      }
    }
  }

  private isIncluded(node: SelectionNode): boolean {
    return (
      getDirectiveValues(GraphQLSkipDirective, node, this.variables)?.if !== true &&
      getDirectiveValues(GraphQLIncludeDirective, node, this.variables)?.if !== false
    );
  }

  private requireSameCall(type: GraphQLObjectType, key: string, [first, ...others]: Group): void {
    const callOf = (node: FieldNode) =>
      ensure(
        this.calls,
        node,
        () => `${node.name.value}(${node.arguments?.map(print).sort().join() ?? ''})`,
      );
    const other = others.find((node) => callOf(node) !== callOf(first));
    if (!other) return;
    const message = `In ${type.name}, "${key}" stands for different fields or arguments. Give each an alias of its own.`;
    throw new GraphQLError(message, { nodes: [first, other] });
  }

  private argumentsOf(type: GraphQLObjectType, node: FieldNode): Arguments {
    return ensure(this.args, node, () =>
      getArgumentValues(this.fieldOf(type, node), node, this.variables),
    );
  }

  private fieldOf(type: GraphQLObjectType, { name }: FieldNode): GraphQLField<unknown, unknown> {
    const field =
      metaFields.find((each) => each.name === name.value) ?? type.getFields()[name.value];
    return field as GraphQLField<unknown, unknown>;
  }
}
