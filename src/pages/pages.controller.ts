import { Controller, Get, Header, StreamableFile, UseGuards } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { TokenAuthGuard } from 'nestjs-portcullis';
import { page } from './public-files.js';

@ApiExcludeController()
@Controller()
export class PagesController {
  /** The guard sends a browser that is not signed in to the login page, which sends it back here. */
  @Get()
  @UseGuards(TokenAuthGuard)
  @Header('Cache-Control', 'no-store')
  @Header('Content-Security-Policy', "default-src 'self'; img-src data:; frame-ancestors 'none'")
  home(): StreamableFile {
    return page('home.html');
  }
}
