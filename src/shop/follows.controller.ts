import { Controller, HttpCode, NotFoundException, Param, Post, UseGuards } from '@nestjs/common';
import { ApiBearerAuth } from '@nestjs/swagger';
import { CurrentUser, RateLimit, TokenAuthGuard, type Principal } from 'nestjs-portcullis';
import { Database } from '../database/database.js';
import { follows } from '../database/schema.js';
import { UsersService } from '../users/users.service.js';

@ApiBearerAuth()
@Controller('users')
export class FollowsController {
  constructor(
    private readonly users: UsersService,
    private readonly database: Database,
  ) {}

  @Post(':id/follow')
  @HttpCode(204)
  @UseGuards(TokenAuthGuard)
  @RateLimit({
    limit: 3,
    window: '15s',
    by: 'user',
    penalty: [
      { after: 100, lockFor: '3m' },
      { after: 200, lockFor: '9m' },
      { after: 500, lockFor: 'forever' },
    ],
  })
  async follow(@CurrentUser() user: Principal, @Param('id') id: string): Promise<void> {
    const followed = await this.users.findById(id);
    if (!followed) throw new NotFoundException('There is no such user.');
    const pair = { followerId: Number(user.id), followedId: followed.id };
    await this.database.orm.insert(follows).values(pair).onConflictDoNothing();
  }
}
