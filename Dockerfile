# The reference app. The library itself needs no image.
FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npx nest build

FROM node:22-slim
WORKDIR /app
# What the reference app uses beside the library is among the development dependencies, so none is pruned.
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json ./
COPY --from=build /app/dist dist
COPY --from=build /app/build build
RUN install -d -o node -g node data
USER node
ENV NODE_ENV=production
EXPOSE 3000
CMD ["node", "build/main.js"]
