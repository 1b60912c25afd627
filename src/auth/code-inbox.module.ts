import { Module } from '@nestjs/common';
import { CodeInboxController } from './code-inbox.controller.js';
import { CodeInbox } from './code-inbox.js';

@Module({ controllers: [CodeInboxController], providers: [CodeInbox], exports: [CodeInbox] })
export class CodeInboxModule {}
