import { Controller, Get, HttpCode, NotFoundException, Param, Post } from '@nestjs/common';
import { ApiBearerAuth } from '@nestjs/swagger';
import { AuthService, Roles, SessionService } from 'nestjs-portcullis';
import { UsersService } from '../users/users.service.js';
import { SignInLog, type SignIn } from './sign-in-log.js';

@ApiBearerAuth()
@Controller('admin')
@Roles('admin')
export class AdminController {
  constructor(
    private readonly auth: AuthService,
    private readonly sessions: SessionService,
    private readonly users: UsersService,
    private readonly log: SignInLog,
  ) {}

  @Get('sign-ins')
  signIns(): Promise<SignIn[]> {
    return this.log.latest();
  }

  /** Ends the sessions too: whoever caused the lock may have got in before it. */
  @Post('users/:id/unlock')
  @HttpCode(204)
  async unlock(@Param('id') id: string): Promise<void> {
    const user = await this.users.findById(id);
    if (!user) throw new NotFoundException('There is no such user.');
    await this.sessions.revokeAll(String(user.id));
    await this.auth.unlock(String(user.id));
  }
}
