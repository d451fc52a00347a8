# Build from the root of the repository: docker build -f templates/_cluster/Dockerfile -t ftl .
# The image holds only the binary. Your code reaches it through ftl deploy.
FROM node:22-bookworm-slim AS build
WORKDIR /src
COPY . .
RUN npm run build

FROM debian:bookworm-slim
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o 10001 -g 10001 /data
COPY --from=build /src/dist/ftl /usr/local/bin/ftl
USER 10001:10001
WORKDIR /data
ENV FTL_INGRESS_BIND=0.0.0.0:8891 FTL_BIND=0.0.0.0:8892 FTL_DATA_DIR=/data HOME=/data
EXPOSE 8891 8892
# tini reaps the processes that modules leave behind.
ENTRYPOINT ["tini", "--", "ftl"]
CMD ["serve", "--json"]
