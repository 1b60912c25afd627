import type { Provider } from '@nestjs/common';
import { CaptchaSettings } from './captcha.options.js';
import { CaptchaService } from './captcha.service.js';
import { CaptchaDemandCheck } from './require-captcha.decorator.js';

export const captchaProviders: Provider[] = [CaptchaSettings, CaptchaService, CaptchaDemandCheck];
