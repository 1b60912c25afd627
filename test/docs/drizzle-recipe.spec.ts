import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/libsql';
import ts from 'typescript';
import { expect, inject, it, onTestFinished } from 'vitest';
import { ANN, outcome, PASSWORD, startAuthApp } from '../support/auth-app.js';
import { memorySetup } from '../support/setups.js';
import { examplesIn } from './pages.js';

async function loadRecipe() {
  const { code } = examplesIn('docs/recipes.md').find((example) => example.code.includes('drizzle-orm'))!;
  const compilerOptions = { module: ts.ModuleKind.ESNext, experimentalDecorators: true };
  const path = join(inject('scratchFolder'), 'drizzle-recipe.mjs');
  writeFileSync(path, ts.transpileModule(code, { compilerOptions }).outputText);
  return import(path);
}

it("the docs' Drizzle recipe registers users, signs them in three ways and changes a password", async () => {
  const db = drizzle(':memory:');
  onTestFinished(() => db.$client.close());
  await db.run(
    'CREATE TABLE users (id INTEGER PRIMARY KEY AUTOINCREMENT, username, phone, email, passwordHash)',
  );
  const { UsersService } = await loadRecipe();
  const app = await startAuthApp(memorySetup, { users: new UsersService(db) });
  const register = async (to: string, username: string) =>
    (
      await app.post('/auth/register', {
        proof: await app.proofFor(to, 'register'),
        username,
        password: PASSWORD,
      })
    ).body;

  const token = (await register(ANN.phone, 'ann')).accessToken;
  await register('cy@example.com', 'cyrus');
  app.clock.advance('2m');
  const bySms = await app.post('/auth/login/sms', { phone: ANN.phone, code: await app.codeFor(ANN.phone) });
  const byEmail = await app.post('/auth/login/email', {
    email: 'cy@example.com',
    code: await app.codeFor('cy@example.com'),
  });
  expect([bySms.body.user.username, byEmail.body.user.username]).toEqual(['ann', 'cyrus']);

  await app.post(
    '/auth/password/change',
    { currentPassword: PASSWORD, password: 'a second password' },
    { token },
  );
  const answers = [
    await app.signIn('ann'),
    await app.signIn('ann', 'a second password'),
    await app.signIn('cyrus'),
  ];
  expect(answers.map(outcome)).toEqual(['invalid_credentials', 200, 200]);
});
