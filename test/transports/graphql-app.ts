import { ApolloDriver } from '@nestjs/apollo';
import { GraphQLModule } from '@nestjs/graphql';
import { startAuthApp, type AuthOptions } from '../support/auth-app.js';
import type { RequestOptions } from '../support/http-client.js';
import { memorySetup } from '../support/setups.js';

export async function startGraphql(providers: any[], options: AuthOptions = {}, graphql: object = {}) {
  const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, ...graphql })];
  const app = await startAuthApp(memorySetup, options, { imports, providers });
  return {
    ...app,
    ask: async (query: string, request?: RequestOptions) =>
      outcomesIn((await app.post('/graphql', { query }, request)).body),
  };
}

/** For each root field, its error's code or message, or else its value. */
export function outcomesIn({ data, errors = [] }: any): unknown[] {
  return Object.entries(data).map(([field, value]) => {
    const error = errors.find(({ path }: any) => path[0] === field);
    return error ? (error.extensions?.originalError?.code ?? error.message) : value;
  });
}
