import { Module } from '@nestjs/common';
import { GraphiqlController } from './graphiql/graphiql.controller.js';
import { GraphqlController } from './graphql.controller.js';

@Module({ controllers: [GraphqlController, GraphiqlController] })
export class GraphqlModule {}
