import { Module } from '@nestjs/common';
import { AccountController } from './account/account.controller.js';
import { AdminController } from './admin/admin.controller.js';
import { SignInLog } from './admin/sign-in-log.js';
import { AuthModule } from './auth/auth.module.js';
import { ConfigModule } from './config/config.module.js';
import { DatabaseModule } from './database/database.module.js';
import { PagesController } from './pages/pages.controller.js';
import { CouponsController } from './shop/coupons.controller.js';
import { FollowsController } from './shop/follows.controller.js';
import { DemoAccounts } from './users/demo-accounts.js';
import { UsersModule } from './users/users.module.js';

@Module({
  imports: [ConfigModule, DatabaseModule, UsersModule, AuthModule],
  controllers: [PagesController, CouponsController, FollowsController, AccountController, AdminController],
  providers: [DemoAccounts, SignInLog],
})
export class AppModule {}
