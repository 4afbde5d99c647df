import { Module } from '@nestjs/common';
import { Bundle } from './bundle.js';
import { ConsoleController } from './serve-console.js';

@Module({
  controllers: [ConsoleController],
  providers: [
    { provide: Bundle, useValue: new Bundle(new URL('../../console/', import.meta.url)) },
  ],
})
export class ConsoleModule {}
