FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
# No dependency needs its install script: each ships its binaries.
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts
# The addons come built for every system, and the libraries with their sources' maps.
RUN find node_modules -path '*/prebuilds/*' -prune ! -name 'linux-*' -exec rm -r {} + \
  && find node_modules -name '*.map' -type f -delete

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/package.json /source/LICENSE ./
# What the npm package holds, so that every command works here as it does there.
COPY --from=build /source/scripts/prepare.mjs scripts/
COPY --from=build /source/docker docker
COPY --from=build /source/docs docs
COPY --from=build /source/examples examples
COPY --from=build /source/dist dist
RUN ln -s /app/dist/loam.js /usr/local/bin/loam && install -d -o node -g node /data
USER node
WORKDIR /data
ENV XDG_DATA_HOME=/data
# Peers, JSON-RPC and metrics.
EXPOSE 30333 9944 9615
ENTRYPOINT ["loam"]
