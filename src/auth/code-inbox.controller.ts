import { Controller, Get, Header, NotFoundException, StreamableFile } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { AppConfig } from '../config/app-config.js';
import { page } from '../pages/public-files.js';
import { CodeInbox, type InboxEntry } from './code-inbox.js';

@ApiExcludeController()
@Controller('dev')
export class CodeInboxController {
  constructor(
    private readonly config: AppConfig,
    private readonly inbox: CodeInbox,
  ) {}

  @Get()
  page(): StreamableFile {
    this.hideInProduction();
    return page('codes.html');
  }

  @Get('codes')
  @Header('Cache-Control', 'no-store')
  codes(): InboxEntry[] {
    this.hideInProduction();
    return this.inbox.latest;
  }

  private hideInProduction(): void {
    if (this.config.isProduction) throw new NotFoundException();
  }
}
