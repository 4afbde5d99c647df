import { Module } from '@nestjs/common';
import { Hooks } from './hooks.js';

@Module({ providers: [Hooks] })
export class PluginsModule {}
