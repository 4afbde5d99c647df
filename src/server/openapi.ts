import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { description, version } from '../platform/package-info.js';

/** Serves the page at /docs and the document at /docs-json. It is built on first use. */
export function serveOpenApi(app: INestApplication): void {
  const build = (): OpenAPIObject => {
    const header = new DocumentBuilder()
      .setTitle('Strata')
      .setDescription(description)
      .setVersion(version)
      .addBearerAuth();
    return SwaggerModule.createDocument(app, header.build());
  };
  SwaggerModule.setup('docs', app, build, {
    customSiteTitle: 'Strata API',
    swaggerOptions: { validatorUrl: null },
  });
}
