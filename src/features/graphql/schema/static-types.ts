import { regexOptions } from '../../../domain/regex-options.js';
import { formats } from '../../../domain/values/formats.js';
import { listArguments } from '../paging.js';
import { enumName } from '../values.js';

// Clients validate their queries against these names and this nullability, which are omnikeeper's.

const comparedCis = 'leftCIID: ID! rightCIID: ID! leftCIName: String rightCIName: String';
const traitParts = `requiredAttributes: [TraitAttributeType] optionalAttributes: [TraitAttributeType]
  optionalRelations: [TraitRelationType]`;

/** All but the two types that list the traits, and the traits' own types and mutations. */
export const staticTypes = `
schema { query: GraphQLQueryRoot mutation: GraphQLMutation }

"A UUID." scalar Guid
"A whole number of 64 bits." scalar Long
"A whole number from 0 to 4294967295." scalar UInt
"An RFC 3339 time. One without an offset counts as UTC." scalar DateTimeOffset
"A string that holds a constraint as JSON." scalar AttributeValueConstraint

enum AttributeValueType { TEXT MULTILINE_TEXT INTEGER JSON YAML IMAGE MASK DOUBLE BOOLEAN DATE_TIME_WITH_OFFSET }
enum TextFormat { ${formats.map((format) => format.toUpperCase()).join(' ')} }
enum AnchorState { ACTIVE DEPRECATED INACTIVE MARKED_FOR_DELETION }
enum RegexOptions { NONE ${regexOptions.map(enumName).join(' ')} }
enum DataOriginType { MANUAL INBOUND_INGEST INBOUND_ONLINE COMPUTE_LAYER }
enum UserType { HUMAN ROBOT UNKNOWN }
enum TraitOriginType { PLUGIN CORE DATA }
enum ComparisonStatus { EQUAL UNEQUAL SIMILAR }

type GraphQLQueryRoot {
  "The CIs of a layerset, seen through each trait. The first layer that has an entry wins."
  traitEntities(layers: [String]!, "A position, or an RFC 3339 time with an offset. Default: now." at: String): TraitEntitiesType
  ciids: [Guid]
  cis(layers: [String]!, ciids: [Guid], searchString: String, withEffectiveTraits: [String],
    withoutEffectiveTraits: [String], sortByCIName: Boolean, timeThreshold: DateTimeOffset, ${listArguments}): [MergedCIType]
  layers(timeThreshold: DateTimeOffset): [LayerDataType]
  "With no layers, it is sought in all that you may read."
  changeset(id: Guid!, layers: [String]!): ChangesetType
  "Newest first. A write to several layers shows as one changeset for each."
  changesets(layers: [String]!, from: DateTimeOffset!, to: DateTimeOffset!, ciids: [Guid], limit: Int): [ChangesetType]
  latestChangeset(layers: [String]!): ChangesetType
  activeTrait(id: String!): TraitType
  activeTraits: [TraitType]
  "Whether the trait, with all that it inherits, equals the input."
  checkTrait(trait: UpsertRecursiveTraitInputType!): Boolean
  ciDiffing(leftLayers: [String]!, rightLayers: [String]!, leftTimeThreshold: DateTimeOffset, rightTimeThreshold: DateTimeOffset,
    leftCIIDs: [Guid], rightCIIDs: [Guid], leftAttributes: [String], rightAttributes: [String],
    showEqual: Boolean, allowCrossCIDiffing: Boolean): DiffingResultType
  effectiveTraitsForTrait(traitID: String!, layers: [String]!, ciids: [Guid]): [EffectiveTraitType]
  "Counts what the layers that you may read hold."
  statistics: StatisticsType
  myUser: MyUserType
  manage_layers: [LayerDataType]
  manage_layerStatistics(layerID: String!): LayerStatisticsType
  manage_recursiveTraits: [RecursiveTraitType]
  manage_generators: [GeneratorType]
  manage_authRoles: [AuthRoleType]
  manage_availablePermissions: [String]
  manage_debugCurrentUser: [String]
  manage_version: VersionType
}

"All fields of a request are one changeset. If one fails, nothing is written."
type GraphQLMutation {
  createCIs(cis: [CreateCIInputType]): CreateCIsReturnType
  mutateCIs(writeLayer: String!, readLayers: [String]!, insertAttributes: [InsertCIAttributeInputType],
    removeAttributes: [RemoveCIAttributeInputType], insertRelations: [InsertRelationInputType],
    removeRelations: [RemoveRelationInputType]): MutateReturnType
  insertChangesetData(layer: String!, attributes: [InsertChangesetDataAttributeInputType]!): InsertChangesetDataReturnType
  manage_createLayer(id: String!): LayerDataType
  manage_upsertLayerData(layer: UpsertLayerInputDataType!): LayerDataType
  "Removes all that the layer holds. Its history stays."
  manage_truncateLayer(id: String!, maxRemoved: String): Boolean
  manage_upsertRecursiveTrait(trait: UpsertRecursiveTraitInputType!): RecursiveTraitType
  manage_removeRecursiveTrait(id: String!): Boolean
  manage_upsertGenerator(generator: UpsertGeneratorInputType!): GeneratorType
  manage_removeGenerator(id: String!): Boolean
  manage_upsertAuthRole(authRole: UpsertAuthRoleInputType!): AuthRoleType
  manage_removeAuthRole(id: String!): Boolean
}

input AttributeTextFilterInputType { exact: String regex: TextFilterRegexInputType isSet: Boolean }
input TextFilterRegexInputType { pattern: String! options: [RegexOptions] }
input AttributeIntegerFilterInputType { exact: Long isSet: Boolean }
input AttributeBooleanFilterInputType { isTrue: Boolean isSet: Boolean }
input RelationFilterInputType { "Exactly one relation, which leads to this CI." exactOtherCIID: Guid exactAmount: UInt }
input TE_Upsert_Relations_Only_Input { baseCIID: ID! relatedCIIDs: [ID!]! }
type BulkReplaceTraitEntityReturnType { success: Boolean! isNoOp: Boolean! changeset: ChangesetType }
type RelatedCIType { relatedCIID: Guid relatedCI: MergedCIType relation: MergedRelationType }

input CreateCIInputType { ciid: Guid name: String layerIDForName: String }
input AttributeValueDTOInputType { type: AttributeValueType isArray: Boolean! values: [String]! }
input InsertCIAttributeInputType { ci: Guid! name: String! value: AttributeValueDTOInputType }
input RemoveCIAttributeInputType { ci: Guid! name: String! }
input InsertRelationInputType { fromCIID: Guid! toCIID: Guid! predicateID: String! mask: Boolean! }
input RemoveRelationInputType { fromCIID: Guid! toCIID: Guid! predicateID: String! }
input InsertChangesetDataAttributeInputType { name: String! value: AttributeValueDTOInputType }
input UpsertLayerInputDataType { id: String! description: String! color: Int! generators: [String]! state: AnchorState clConfigID: String }
input UpsertRecursiveTraitInputType { id: String! requiredAttributes: [TraitAttributeInputType]
  optionalAttributes: [TraitAttributeInputType] optionalRelations: [TraitRelationInputType] requiredTraits: [String]! }
input TraitAttributeInputType { identifier: String! template: CIAttributeTemplateInputType }
input CIAttributeTemplateInputType { name: String! type: AttributeValueType isArray: Boolean isID: Boolean valueConstraints: [AttributeValueConstraint] format: TextFormat ignoreCase: Boolean }
input TraitRelationInputType { identifier: String! template: RelationTemplateInputType }
input RelationTemplateInputType { predicateID: String! directionForward: Boolean! traitHints: [String] }
input UpsertGeneratorInputType { id: String! attributeName: String! attributeValueTemplate: String! }
input UpsertAuthRoleInputType { id: String! permissions: [String]! }

type CreateCIsReturnType { ciids: [Guid] }
type MutateReturnType { affectedCIs: [MergedCIType] }
type InsertChangesetDataReturnType { changesetDataCIID: ID! }
type TimeThresholdType { "Of the last changeset in the layers that this view includes." time: DateTimeOffset!
  "Whether the layers have no later one." isLatest: Boolean! }
type MergedCIType { id: ID! name: String "The same for equal layersets." layerhash: Long! atTime: TimeThresholdType
  mergedAttributes(attributeNames: [String]): [MergedCIAttributeType]
  outgoingMergedRelations(requiredPredicateID: String): [MergedRelationType]
  incomingMergedRelations(requiredPredicateID: String): [MergedRelationType]
  effectiveTraits(traitIDs: [String]): [EffectiveTraitType] traitEntity: MergedCI2TraitEntityWrapper }
type MergedCIAttributeType { attribute: CIAttributeType layerStackIDs: [String]! layerStack: [LayerDataType] }
type CIAttributeType { id: ID! ciid: ID! changesetID: ID! name: String! value: AttributeValueDTOType }
type AttributeValueDTOType { type: AttributeValueType isArray: Boolean! values: [String]! "The first of the values." value: String! }
type MergedRelationType { relation: RelationType layerStackIDs: [String]! layerStack: [LayerDataType] }
type RelationType { id: ID! fromCIID: ID! toCIID: ID! predicateID: String! changesetID: ID! mask: Boolean!
  fromCIName: String toCIName: String fromCI: MergedCIType toCI: MergedCIType }
type LayerDataType { id: String! description: String! color: Long! state: AnchorState generators: [String]!
  clConfigID: String! writable: Boolean isMetaConfigurationLayer: Boolean }
type ChangesetType { id: ID! timestamp: DateTimeOffset! userID: Long! user: UserInDatabaseType layerID: String!
  layer: LayerDataType dataOrigin: DataOriginGQL
  ciAttributes: [ChangesetCIAttributesType] removedCIAttributes: [ChangesetCIAttributesType]
  relations: [RelationType] removedRelations: [RelationType] dataCIID: Guid data: MergedCIType
  ciChanges: [ChangesetCIChangesType] statistics: ChangesetStatisticsType
  "Its place in the log, as REST and the argument at name it." position: Long! message: String }
type ChangesetCIAttributesType { ciid: ID! ciName: String attributes: [CIAttributeType] }
type ChangesetCIChangesType { ciid: ID! ciName: String attributeChanges: [CIAttributeChangeType] }
type CIAttributeChangeType { name: String! before: CIAttributeType after: CIAttributeType }
type ChangesetStatisticsType { id: ID! numAttributeChanges: Long! numRelationChanges: Long! }
type UserInDatabaseType { id: Long! username: String! displayName: String! "Always UNKNOWN." type: UserType }
type DataOriginGQL { type: DataOriginType }
type TraitOriginV1Type { type: TraitOriginType info: String }
type TraitType { id: String! origin: TraitOriginV1Type ancestorTraits: [String] ${traitParts} }
type RecursiveTraitType { id: String! requiredTraits: [String] ${traitParts} }
type TraitAttributeType { identifier: String! template: CIAttributeTemplateType }
type CIAttributeTemplateType { name: String! type: AttributeValueType isArray: Boolean isID: Boolean valueConstraints: [AttributeValueConstraint] format: TextFormat ignoreCase: Boolean }
type TraitRelationType { identifier: String! template: RelationTemplateType }
type RelationTemplateType { predicateID: String! directionForward: Boolean! traitHints: [String]! }
type EffectiveTraitType { ciid: ID! underlyingTrait: TraitType traitAttributes: [EffectiveTraitAttributeType]
  outgoingTraitRelations: [EffectiveTraitRelationType] incomingTraitRelations: [EffectiveTraitRelationType] }
type EffectiveTraitAttributeType { identifier: String! mergedAttribute: MergedCIAttributeType }
type EffectiveTraitRelationType { identifier: String! relations: [MergedRelationType] }
type GeneratorType { id: String! attributeName: String! attributeValueTemplate: String! }
type AuthRoleType { id: String! permissions: [String]!
  grantsReadAccessForLayers: [LayerDataType] grantsWriteAccessForLayers: [LayerDataType] }
type MyUserType { permissions: MyPermissionsType }
type MyPermissionsType { readableLayers: [LayerDataType] writableLayers: [LayerDataType] }
type StatisticsType { cis: Long! activeAttributes: Long! activeRelations: Long! attributeChanges: Long!
  relationChanges: Long! changesets: Long! layers: Long! traits: Long! generators: Long! }
type LayerStatisticsType { numActiveAttributes: Long! numAttributeChangesHistory: Long! numActiveRelations: Long!
  numRelationChangesHistory: Long! numLayerChangesetsHistory: Long! latestChange: DateTimeOffset layer: LayerDataType }
type VersionType { coreVersion: String! "The .NET plugins, of which Strata loads none." loadedPlugins: [PluginRegistrationType] }
type PluginRegistrationType { name: String! version: String! informationalVersion: String! managementEndpoint: String }

type DiffingResultType { cis: [CIAttributesComparisonType] outgoingRelations: [CIRelationsComparisonType]
  incomingRelations: [CIRelationsComparisonType] effectiveTraits: [CIEffectiveTraitsComparisonType] }
type CIAttributesComparisonType { ${comparedCis} attributeComparisons: [AttributeComparisonType] }
type CIRelationsComparisonType { ${comparedCis} relationComparisons: [RelationComparisonType] }
type CIEffectiveTraitsComparisonType { ${comparedCis} effectiveTraitComparisons: [EffectiveTraitComparisonType] }
type AttributeComparisonType { name: String! left: MergedCIAttributeType right: MergedCIAttributeType status: ComparisonStatus }
type RelationComparisonType { predicateID: String! fromCIID: ID! toCIID: ID! left: MergedRelationType right: MergedRelationType status: ComparisonStatus }
type EffectiveTraitComparisonType { traitID: String! leftHasTrait: Boolean! rightHasTrait: Boolean! status: ComparisonStatus }
`;
