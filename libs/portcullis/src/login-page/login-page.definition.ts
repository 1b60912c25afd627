import type { Provider, Type } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { Option } from '../core/option.js';
import type { RouteLayout } from '../routes/route-layout.js';
import { SignInRedirect } from '../sessions/sign-in-redirect.js';
import { LoginPageRedirect } from './login-page-redirect.js';
import { LoginPageController } from './login-page.controller.js';
import { LoginPage } from './login-page.js';
import { LoginPageSettings } from './login-page.options.js';
import { PageAssets } from './page-assets.js';
import { PageOffer } from './page-offer.js';

/** What the module gains when `loginPage` is on. `option` is that option. */
export function loginPageParts(
  option: Option,
  routes: RouteLayout,
): { controllers: Type[]; providers: Provider[] } {
  const controller = routes.mount(LoginPageController, { needsStore: false });
  return {
    controllers: [controller],
    providers: [
      LoginPage,
      PageAssets,
      PageOffer,
      { provide: LoginPageSettings, useValue: new LoginPageSettings(option) },
      {
        provide: SignInRedirect,
        inject: [ApplicationConfig],
        useFactory: (app: ApplicationConfig) => new LoginPageRedirect(controller, app),
      },
    ],
  };
}
