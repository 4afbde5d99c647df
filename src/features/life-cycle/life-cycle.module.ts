import { Module } from '@nestjs/common';
import { ChangeStatusHandler, LifeCycleController } from './change-status.js';

@Module({ controllers: [LifeCycleController], providers: [ChangeStatusHandler] })
export class LifeCycleModule {}
