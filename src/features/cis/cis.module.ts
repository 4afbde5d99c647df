import { Module } from '@nestjs/common';
import { ExplainTraitController, ExplainTraitHandler } from './explain-trait.js';
import { GetCiController, GetCiHandler } from './get-ci.js';
import { SearchCisController, SearchCisHandler } from './search-cis.js';

@Module({
  controllers: [SearchCisController, GetCiController, ExplainTraitController],
  providers: [SearchCisHandler, GetCiHandler, ExplainTraitHandler],
})
export class CisModule {}
