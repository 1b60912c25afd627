import { serve } from './app.module.js';

void serve(false);
