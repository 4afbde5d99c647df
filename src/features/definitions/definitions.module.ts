import { Module } from '@nestjs/common';
import { ApplyController, ChangeDefinitionsHandler } from './change-definitions.js';
import { controllerFor } from './definition-routes.js';
import { PreviewTemplateController, PreviewTemplateHandler } from './preview-template.js';
import { GetDefinitionHandler, ListDefinitionsHandler } from './read-definitions.js';
import { resources } from './resources.js';

@Module({
  controllers: [...resources.map(controllerFor), ApplyController, PreviewTemplateController],
  providers: [
    ChangeDefinitionsHandler,
    ListDefinitionsHandler,
    GetDefinitionHandler,
    PreviewTemplateHandler,
  ],
})
export class DefinitionsModule {}
