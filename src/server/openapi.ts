import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { type Schema, schemaOfDto } from '../http/schemas.js';
import { dtoNamed } from '../platform/fields.js';
import { description, version } from '../platform/package-info.js';

/** Serves the page at /docs and the document at /docs-json. It is built on first use. */
export function serveOpenApi(app: INestApplication): void {
  const build = (): OpenAPIObject => {
    const header = new DocumentBuilder()
      .setTitle('Strata')
      .setDescription(description)
      .setVersion(version)
      .addBearerAuth();
    const document = SwaggerModule.createDocument(app, header.build());
    return {
      ...document,
      components: { ...document.components, schemas: schemasIn(document.paths) },
    };
  };
  SwaggerModule.setup('docs', app, build, {
    customSiteTitle: 'Strata API',
    swaggerOptions: { validatorUrl: null },
  });
}

/** The schemas that a part of the document refers to, at any depth. */
function schemasIn(part: object, found: Record<string, Schema> = {}): Record<string, Schema> {
  for (const [, name = ''] of JSON.stringify(part).matchAll(/"#\/components\/schemas\/(\w+)"/g))
    if (!Object.hasOwn(found, name)) schemasIn((found[name] = schemaOfDto(dtoNamed(name))), found);
  return found;
}
