"""Runs queries as Python's clients do: with a schema that is built from introspection."""

import json
import os

from gql import Client, gql
from gql.dsl import DSLQuery, DSLSchema, dsl_gql
from gql.transport.exceptions import TransportQueryError
from gql.transport.requests import RequestsHTTPTransport
from graphql import GraphQLError, validate_schema, version_info

transport = RequestsHTTPTransport(
    url=os.environ["STRATA_URL"] + "/graphql",
    headers={"Authorization": "Bearer " + os.environ["STRATA_TOKEN"]},
)
seen = {"core": list(version_info[:3])}

with Client(transport=transport, fetch_schema_from_transport=True) as session:
    schema = session.client.schema
    seen["schemaErrors"] = [error.message for error in validate_schema(schema)]
    seen["written"] = session.execute(
        gql(
            """mutation { insertNew_host(layers: ["manual"], writeLayer: "manual",
                 input: {hostname: "web", cpu: 8}) { entity { hostname } } }"""
        )
    )
    types = DSLSchema(schema)
    entity = types.TEWrapper_host.entity.select(types.TE_host.hostname, types.TE_host.cpu)
    hosts = types.TraitEntitiesType.host.select(types.TERoot_host.all.select(entity))
    root = types.GraphQLQueryRoot.traitEntities.args(layers=["manual"]).select(hosts)
    seen["read"] = session.execute(dsl_gql(DSLQuery(root)))
    try:
        session.execute(gql("{ layers { colour } }"))
    except GraphQLError as error:
        seen["refusedByClient"] = error.message
    try:
        session.execute(gql('{ cis(layers: ["nope"]) { id } }'))
    except TransportQueryError as error:
        seen["refusedByServer"] = error.errors[0]["extensions"]["code"]

print(json.dumps(seen))
