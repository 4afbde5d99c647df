import { Module } from '@nestjs/common';
import { GetSummaryController, GetSummaryHandler } from './get-summary.js';
import { GetTrendController, GetTrendHandler } from './get-trend.js';
import { ListSpansController, ListSpansHandler } from './list-spans.js';
import { Walks } from './walks.js';

@Module({
  controllers: [GetSummaryController, GetTrendController, ListSpansController],
  providers: [GetSummaryHandler, GetTrendHandler, ListSpansHandler, Walks],
})
export class QuestionsModule {}
