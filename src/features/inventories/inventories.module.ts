import { Module } from '@nestjs/common';
import { GetInventoryController, GetInventoryHandler } from './get-inventory.js';

@Module({ controllers: [GetInventoryController], providers: [GetInventoryHandler] })
export class InventoriesModule {}
